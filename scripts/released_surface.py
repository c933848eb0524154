"""Lists what people's scripts, checks and profiles can depend on, a fact on each line.

At a release, `python -m scripts.released_surface` adds the list to tests/released.
"""

import argparse
import ast
import inspect
import re
import subprocess
import sys
import tempfile
from enum import Enum
from pathlib import Path

from voluptuous import Schema

import v4l2probe
from v4l2probe import cli, spec
from v4l2probe.check.index import bundled_checks
from v4l2probe.explore import rules
from v4l2probe.profile import model, schema

ROOT = Path(v4l2probe.__file__).resolve().parent.parent
RELEASED = ROOT / "tests/released"
# Fixtures and public calls hand these out. Their members are public, and their constructors not.
HANDED_OUT = """Answer Background Bench Connector Control Device Entity FormatInfo Frame FrameSize
    FrameTiming Graph Identity Levers Link NodeInfo Pad QueueInfo""".split()  # noqa: SIM905
# The same, in a release that does not export them.
LATER_EXPORTED = ("Buffer", "Ioctl", "Region", "Scope", "Variant")
# What runs a check needs these. The manual leaves them out.
INTERNAL = re.compile(
    r"Bench\.(arrange|set_up|close|notes|options|heir|shared|primed|resume)"
    r"|Levers\.close|Answer\.(before|after|end|thread)"
    r"|Device\.(profile|known|hardware|found)"
)


def _arguments(path, function):
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    for position, each in enumerate(parameters):
        if each.kind in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            yield f"argument {path} {'*' if each.kind is each.VAR_POSITIONAL else '**'}"
            continue
        if each.kind is not each.POSITIONAL_ONLY:
            yield f"argument {path} {each.name}="
        if each.kind is not each.KEYWORD_ONLY:
            yield f"argument {path} {position}:{each.name}"
        if each.default is each.empty:
            yield f"required {path} {each.name}"


def _attributes(kind):
    """Those that a class has, declares or gives its instances."""
    found = set()
    for base in (base for base in kind.__mro__ if base.__module__.startswith("v4l2probe")):
        found.update(vars(base), inspect.get_annotations(base))
        for node in ast.walk(ast.parse(inspect.getsource(base))):
            if isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store):
                found.update([node.attr] if getattr(node.value, "id", "") == "self" else [])
    return [name for name in found if not name.startswith("_") or name == "__enter__"]


def _members(path, kind):
    for name in _attributes(kind):
        if not INTERNAL.fullmatch(member := f"{path}.{name}"):
            yield f"name {member}"
            if inspect.isfunction(method := getattr(kind, name, None)) or inspect.ismethod(method):
                yield from _arguments(member, method)


def exported(module):
    """A namespace's names. One that has no `__all__` holds the kernel's definitions."""
    if hasattr(module, "__all__"):
        return module.__all__
    own = re.compile(r"[A-Z][A-Z0-9_]+|Ioctl|(v4l2|media|u?dma)\w+|time(val|spec)|(en|de)code")
    return [n for n in dir(module) if own.fullmatch(n) or module.__name__ == "v4l2probe.constants"]


def _library(path, value):
    yield f"name {path}"
    if inspect.ismodule(value):
        for name in exported(value):
            yield from _library(f"{path}.{name}", getattr(value, name))
    elif isinstance(value, type) and issubclass(value, Enum):
        yield from (f"name {path}.{name}" for name in value.__members__)
    elif isinstance(value, type) and not path.startswith("structs."):
        yield from _members(path, value)
        if path not in HANDED_OUT and inspect.isfunction(value.__init__):
            yield from _arguments(path, value.__init__)
    elif inspect.isfunction(value):
        yield from _arguments(path, value)


def _handed_out():
    modules = [m for n, m in sys.modules.items() if re.match(r"v4l2probe\.(check|device|uapi)", n)]
    for module in modules:
        for name in (*HANDED_OUT, *LATER_EXPORTED):
            if name in vars(module) and vars(module)[name].__module__ == module.__name__:
                yield from _members(name, vars(module)[name])


def _commands():
    for name in cli._COMMANDS:
        (commands,) = (a for a in cli._parser(name)._actions if a.nargs == argparse.PARSER)
        yield f"command {name}"
        for action in commands.choices[name]._actions:
            for flag in action.option_strings or [action.dest]:
                yield f"flag {name} {flag}"
                yield from (f"flag {name} {flag} {choice}" for choice in action.choices or ())


def _plugin():
    def ask(option):
        code = f"import sys, pytest; sys.path[0] = {str(ROOT)!r}; pytest.main()"
        with tempfile.TemporaryDirectory() as empty:
            command = [sys.executable, "-c", code, "-p", "v4l2probe.plugin", "--color=no", option]
            return subprocess.check_output(command, cwd=empty, text=True)

    group = ask("--help").partition("\nv4l2probe:\n")[2].partition("\n\n")[0]
    yield from (f"option {name}" for name in re.findall(r"^  (--[\w-]+)", group, re.MULTILINE))
    fixtures = re.findall(r"^(\w+) -- .*v4l2probe/", ask("--fixtures"), re.MULTILINE)
    yield from (f"fixture {name}" for name in fixtures)


def _keys(path, validator):
    """Follows a validator to the mappings that it checks."""
    if isinstance(validator, Schema):
        for key, inner in validator.schema.items():
            yield f"key {path}.{key}"
            yield from [f"required {path} {key}"] if not isinstance(key, str) else []
            yield from _keys(f"{path}.{key}", inner)
    elif inspect.isfunction(validator) and validator.__module__.startswith("v4l2probe.profile"):
        used = inspect.getclosurevars(validator)
        for inner in {**used.nonlocals, **used.globals}.values():
            yield from _keys(path, inner)


def surface():
    facts = {fact for n in v4l2probe.__all__ for fact in _library(n, getattr(v4l2probe, n))}
    facts.update(_handed_out(), _commands(), _plugin(), _keys("profile", schema.validate))
    for kind, names in {
        "lever": model.LEVERS,
        "feature": model.FEATURES,
        "role": model.ROLES,
        "clause": spec.catalogue(),
        "check": [*bundled_checks(), *(rule.id for rule in rules.ALL)],
    }.items():
        facts.update(f"{kind} {name}" for name in names)
    return facts


def breaks(released, present):
    """What is gone, and what a released call or profile must now give and did not have to."""
    old = {fact.split()[1] for fact in released if fact.startswith(("name ", "key "))}
    gone = [fact for fact in released - present if not fact.startswith("required ")]
    new = [fact for fact in present - released if fact.startswith("required ")]
    return sorted(gone + [fact for fact in new if fact.split()[1] in {*old, "profile"}])


if __name__ == "__main__":
    path = RELEASED / f"surface-{v4l2probe.__version__}.txt"
    if path.exists():
        sys.exit(f"{path} exists, and a release never changes. Raise the version first.")
    path.write_text("".join(f"{fact}\n" for fact in sorted(surface())))

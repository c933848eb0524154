"""A failure's calls as a C program, which exits 1 with the bug, 0 without it, and else 2."""

from __future__ import annotations

import re
import select
import textwrap
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from v4l2probe import spec
from v4l2probe.errors import SetupError
from v4l2probe.report import evidence
from v4l2probe.report import reproducer_syntax as c
from v4l2probe.report.reproducer_runtime import around
from v4l2probe.report.reproducer_steps import Step, Translator
from v4l2probe.report.reproducer_values import LOWEST_MAPPING, Origins, leaf
from v4l2probe.results.model import Call, DeviceRecord, Result, Run, Wanted
from v4l2probe.uapi import fourcc

_PATIENCE = 5
_MAY_WAIT = ("VIDIOC_DQBUF", "VIDIOC_DQEVENT", "read", "write")
_QUERY = re.compile("_G_|ENUM|QUERY|TRY_|LOG_STATUS|_CAP$|CROPCAP|poll|select")
_OUTPUT_VARIANT = re.compile(r"[^.]+\.[^.]+\.([a-z]+-){0,2}output")
_RELATIONS = ("==", "!=", "<=", ">=")


@dataclass(frozen=True)
class _Move:
    call: Call
    waits: bool = False
    """The call is repeated until it has something other than "not yet" to say."""


def _idle(call: Call) -> bool:
    return call.errno == "EAGAIN" or (call.name in ("poll", "sleep") and call.result is not None)


def _is_retry(earlier: Call, call: Call) -> bool:
    same = (earlier.name, earlier.fd, earlier.given.get("type"))
    return earlier.errno == "EAGAIN" and same == (call.name, call.fd, call.given.get("type"))


def _awaited(call: Call) -> bool:
    return call.name == "poll" and bool(
        int(call.got.get("revents", 0)) & int(call.given.get("events", 0))
    )


def _moves(calls: Sequence[Call], wanted: Wanted | None) -> list[_Move]:
    """How often a loop went round was chance, so each loop becomes one wait."""
    moves: list[_Move] = []
    for number, call in enumerate(calls, 1):
        last = number == len(calls)
        start = len(moves)
        while start and _idle(moves[start - 1].call):
            start -= 1
        loop = [n for n in range(start, len(moves)) if _is_retry(moves[n].call, call)]
        waits = call.name in _MAY_WAIT and (not call.errno or bool(loop))
        if last and wanted:
            waits = waits and not {"EAGAIN", "*"} & set(wanted.errnos)
        elif call.errno == "EAGAIN":
            waits = False
        if waits and loop:
            del moves[loop[0] :]
        if _awaited(call) and not last:
            waits = True
            while len(moves) > start and moves[-1].call.name == "poll":
                moves.pop()
        moves.append(_Move(call, waits))
    return moves


def _up_to_the_bug(result: Result) -> Sequence[Call]:
    if result.unreplayable:
        raise c.Unreplayable(result.unreplayable)
    pending = [number for number, call in enumerate(result.calls) if call.result is None]
    if pending:
        return result.calls[: pending[0] + 1]
    if result.wanted and 0 <= result.wanted.call < len(result.calls):
        return result.calls[: result.wanted.call + 1]
    if not result.calls:
        raise c.Unreplayable("no calls were recorded")
    if spec.QUIET not in result.clauses:
        raise c.Unreplayable(
            "the fault is not in the answer to one call, but in the data, in the timing, or in how "
            "several answers compare"
        )
    return result.calls


def _wants_no_data(wanted: Wanted, call: Call) -> bool:
    if call.name == "read":
        return wanted.errnos == ("EAGAIN",)
    unready = wanted.mask & select.POLLIN and not wanted.value & select.POLLIN
    return call.name in ("poll", "select") and bool(unready)


def _refuse_the_unrecorded(
    calls: Sequence[Call], wanted: Wanted | None, device: DeviceRecord, *, fed: bool
) -> None:
    errors = {*(call.errno for call in calls), *(wanted.errnos if wanted else ())}
    if "EINTR" in errors:
        raise c.Unreplayable("the check uses signals")
    if fed and "command" in device.feeder:
        raise c.Unreplayable("the profile feeds the device with a command")
    if "decoder" in device.role and any(call.name == "VIDIOC_QBUF" for call in calls):
        raise c.Unreplayable("the decoder's input was not recorded")
    if not wanted:
        return
    reads = any(call.name == "read" for call in calls)
    if fed and reads and _wants_no_data(wanted, calls[-1]):
        raise c.Unreplayable("the check holds the feeder back, which was not recorded")
    pointers = [int(value) for path, value in calls[-1].given.items() if leaf(path) == "userptr"]
    if "" not in wanted.errnos and "EFAULT" in errors and max([0, *pointers]) >= LOWEST_MAPPING:
        raise c.Unreplayable("the state of the user memory was not recorded")


def _expected_value(call: Call, wanted: Wanted, origins: Origins) -> str:
    name = leaf(wanted.field)
    if call.name in ("poll", "select"):
        return c.events(wanted.value)
    if name in ("result", "length", "bytesused") and wanted.mask == -1:
        return origins.size(wanted.value)
    if call.name.islower():
        return c.number(wanted.value)
    if name == "index" and call.name == "VIDIOC_DQBUF":
        return origins.index(call.given.get("type", 0), wanted.value)
    if wanted.field == "sequence" and wanted.relation == "==" and not wanted.value:
        return "0"
    stamp = origins.stamp(wanted.field, wanted.value)
    return stamp or c.constant(c.request_named(call.name), wanted.field, wanted.value)


def _condition(call: Call, step: Step, wanted: Wanted, value: str) -> str:
    """True of a conforming answer."""
    success = "result != -1"
    if wanted.field:
        if wanted.relation not in _RELATIONS:
            raise c.Unreplayable(f"{wanted.relation!r} is no relation")
        found = "result"
        if wanted.field not in ("result", "revents"):
            c.member_type(c.request_named(call.name).argument, wanted.field)
            found = f"{step.name}.{wanted.field}" if "struct" in step.kind else step.name
        if wanted.mask != -1:
            waiting = call.name in ("poll", "select")
            mask = c.events(wanted.mask) if waiting else c.number(wanted.mask, hexadecimal=True)
            found = f"({found} & {f'({mask})' if ' ' in mask else mask})"
        success += f" && {found} {wanted.relation} {f'({value})' if '|' in value else value}"
    special = {"": success, "*": "result == -1"}
    ways = [special.get(name) or f"error == {c.error(name)}" for name in wanted.errnos]
    return " || ".join(f"({way})" if "&&" in way and len(ways) > 1 else way for way in ways) or "0"


def _statements(step: Step, form: str, uses: Counter[str]) -> Iterator[str]:
    """`form` has `$` in the place of the call. What nothing refers to gets no name."""
    yield from step.before
    call, named = form.replace("$", step.expression), uses[step.name] > 0
    if step.assignments:
        yield f"{step.kind} {step.name};"
        yield from step.assignments
    elif step.value and named:
        yield f"{step.kind} {step.name} = {step.value};"
    elif step.value:
        call = call.replace("@", f"&({step.kind}){step.value}", 1)
    elif step.name and named:
        call = f"char *{step.name} = (char *){call}" if "*" in step.kind else call
        call = f"int {step.name} = {call}" if step.kind == "int" else call
    yield (
        call.replace("@", f"&{step.name}", 1)
        if step.assignments or (step.value and named)
        else call
    )


def _earlier(move: _Move, translator: Translator) -> tuple[Step, str]:
    call = move.call
    if call.name == "sleep":
        return Step(f"usleep({c.number(call.given.get('timeout', 0))} * 1000)"), "$;"
    if call.name == "poll" and move.waits:
        fd, events = translator.origins.descriptor(call.fd), c.events(call.given["events"])
        return Step(f"await_ready({fd}, {events})"), "must($);"
    inner = "patiently($)" if move.waits else "$"
    if not call.errno:
        return translator.step(call), f"must({inner});"
    # If it now succeeds and changes something, the next steps start from another state.
    harmless = call.errno == "EAGAIN" or _QUERY.search(call.name)
    return translator.step(call), f"{'may_fail' if harmless else 'must_fail'}({inner});"


def _judged(
    move: _Move, wanted: Wanted | None, translator: Translator
) -> tuple[Step, str, list[str]]:
    call = move.call
    # Worked out first, since the call must not be compared with what it returned itself.
    value = _expected_value(call, wanted, translator.origins) if wanted and wanted.field else ""
    step = translator.step(call, bad_fd=bool(wanted and "EBADF" in wanted.errnos))
    what = c.string(call.name)
    if not wanted:
        return step, "*verdict = BUG, may_fail($);", [f'end(FIXED, {what}, "returned");']
    form = f"long result = (*verdict = BUG, {'patiently($)' if move.waits else '(long)$'});"
    success = c.string(f"succeeded, with the wrong {wanted.field}" if wanted.field else "succeeded")
    return step, form, [
        "int error = result == -1 ? errno : 0;",
        f"if ({_condition(call, step, wanted, value)})",
        f'\tend(FIXED, {what}, "as the specification requires");',
        f"end(BUG, {what}, error ? strerror(error) : {success});",
    ]  # fmt: skip


def _replay(moves: Sequence[_Move], wanted: Wanted | None, translator: Translator) -> list[str]:
    logged = not wanted and moves[-1].call.result is not None
    steps = [_earlier(move, translator) for move in (moves if logged else moves[:-1])]
    if logged:
        opening = ['int log = must(open("/dev/kmsg", O_RDONLY | O_NONBLOCK));']
        opening.append("must(lseek(log, 0, SEEK_END));")
        ending = [
            "for (int fd = log + 1; fd < 1024; fd++)",
            "\tclose(fd);",
            "if (kernel_complained(log))",
            '\tend(BUG, "the kernel", "logged a warning");',
            'end(FIXED, "the kernel", "logged no warning");',
        ]
    else:
        step, form, ending = _judged(moves[-1], wanted, translator)
        step.before = ["", "/* The call at fault. */", *step.before]
        steps, opening = [*steps, (step, form)], []
    texts = [text for s, _ in steps for text in (s.expression, s.value, *s.before, *s.assignments)]
    uses = Counter(re.findall(r"\w+", " ".join(texts + ending)))
    return [*opening, *(line for s, form in steps for line in _statements(s, form, uses)), *ending]


def _heading(run: Run, result: Result, device: DeviceRecord, nodes: Sequence[str]) -> str:
    rows = [("check", result.id), ("device", evidence.identity(device))]
    rows += [("run", evidence.setting(run))]
    for clause in evidence.clauses(run, result):
        rows += [("required", f"{clause.text.strip()} ({clause.id})"), ("read", clause.url)]
    lines = []
    for label, text in [*rows, ("seen", result.message[:1000])]:
        parts = textwrap.wrap(c.comment(text), 84, break_long_words=False, break_on_hyphens=False)
        lines += [f"{'' if n else label:<10}{c.comment(part)}" for n, part in enumerate(parts)]
    lines += ["", f"cc -o repro repro.c && ./repro {c.comment(' '.join(nodes))}", ""]
    lines += [
        "Exits with 1 while the bug is there, 0 if it is not, and 2 if an earlier step fails."
    ]
    lines += ["It does not put back the formats and controls that it sets."]
    return "/*\n" + "".join(f" * {line}".rstrip() + "\n" for line in lines) + " */\n"


def _program(run: Run, result: Result, device: DeviceRecord) -> str:
    calls = _up_to_the_bug(result)
    wanted = None if calls[-1].result is None else result.wanted
    fed = bool(device.feeder) and not _OUTPUT_VARIANT.match(result.id)
    _refuse_the_unrecorded(calls, wanted, device, fed=fed)
    translator = Translator(device.path)
    moves = _moves(calls, wanted)
    if not wanted:
        moves[-1] = replace(moves[-1], waits=False)
    body = _replay(moves, wanted, translator)
    if fed:
        width, height, fps = (c.number(device.feeder[key]) for key in ("width", "height", "fps"))
        pixels = c.fourcc(fourcc.encode(str(device.feeder["pixelformat"])))
        body.insert(0, f"produce(node, {width}, {height}, {pixels}, {fps});")
    arguments = [
        f"const char *node{n or ''} = argc > {n + 1} ? argv[{n + 1}] : {c.string(path)};"
        for n, path in enumerate(translator.nodes)
        if n or re.search(r"\(node,", " ".join(body))
    ]
    lines = "\n".join(c.wrapped(line) if line else "" for line in [*arguments, "", *body])
    # The waits of a slow device were longer, and so must these be.
    patience = max(_PATIENCE, int(calls[-1].time) + 1 if any(m.waits for m in moves) else 0)
    deadline = 2 * patience + int(calls[-1].time) + sum(move.waits for move in moves)
    replay = f"\nstatic void replay(int argc, char **argv)\n{{\n{lines}\n}}\n"
    code = around(replay, patience=patience, deadline=deadline)
    return _heading(run, result, device, translator.nodes) + code


def reproducer(run: Run, result: Result) -> str:
    """Raises SetupError, with the reason, if no program could be trusted to show the failure."""
    device = next((d for d in run.devices if d.name == result.device), DeviceRecord(result.device))
    if device.feeder.get("fps"):
        device = replace(device, feeder={**device.feeder, "fps": _whole(device.feeder["fps"])})
    try:
        return _program(run, result, device)
    except c.Unreplayable as obstacle:
        reason = str(obstacle)
    except (KeyError, ValueError, TypeError, OverflowError) as damage:
        reason = f"its record is damaged ({damage})"
    again = evidence.again(run, result)
    raise SetupError(
        f"{result.id} on {result.device} cannot be replayed, because {reason}. "
        + (f"This shows it: {again}" if again else "Run the check itself to show it.")
    )


def _whole(rate: object) -> object:
    return max(1, round(rate)) if isinstance(rate, float) and rate < 1e6 else rate

"""The statements that make those calls, and judge the answer to the last."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence

from v4l2probe.report.reproducer import syntax as c
from v4l2probe.report.reproducer.calls import ReplayedCall
from v4l2probe.report.reproducer.steps import CallExpression, Translator
from v4l2probe.report.reproducer.values import Origins, leaf
from v4l2probe.results.model import Call, Wanted

_QUERY = re.compile("_G_|ENUM|QUERY|TRY_|LOG_STATUS|_CAP$|CROPCAP|poll|select")
_RELATIONS = ("==", "!=", "<=", ">=")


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


def _condition(call: Call, step: CallExpression, wanted: Wanted, value: str) -> str:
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


def _lines(step: CallExpression, form: str, uses: Counter[str]) -> Iterator[str]:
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


def _earlier(move: ReplayedCall, translator: Translator) -> tuple[CallExpression, str]:
    call = move.call
    if call.name == "sleep":
        return CallExpression(f"usleep({c.number(call.given.get('timeout', 0))} * 1000)"), "$;"
    if call.name == "poll" and move.waits:
        fd, events = translator.origins.descriptor(call.fd), c.events(call.given["events"])
        return CallExpression(f"await_ready({fd}, {events})"), "must($);"
    inner = "patiently($)" if move.waits else "$"
    if not call.errno:
        return translator.step(call), f"must({inner});"
    # If it now succeeds and changes something, the next steps start from another state.
    harmless = call.errno == "EAGAIN" or _QUERY.search(call.name)
    return translator.step(call), f"{'may_fail' if harmless else 'must_fail'}({inner});"


def _judged(
    move: ReplayedCall, wanted: Wanted | None, translator: Translator
) -> tuple[CallExpression, str, list[str]]:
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


def statements(
    moves: Sequence[ReplayedCall], wanted: Wanted | None, translator: Translator
) -> list[str]:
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
    return [*opening, *(line for s, form in steps for line in _lines(s, form, uses)), *ending]

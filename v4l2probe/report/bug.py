"""A finding as a bug report for linux-media."""

from __future__ import annotations

import re
from collections.abc import Sequence

from v4l2probe.errors import SetupError
from v4l2probe.report import escape, evidence, findings, mail
from v4l2probe.report.findings import Finding
from v4l2probe.report.reproducer import shortest_reproducer
from v4l2probe.results.model import QUIET, SUPERVISED, DeviceRecord, Result, Run, Status

_LIST = "linux-media@vger.kernel.org"
_FIRST_CALLS, _LAST_CALLS = 15, 25
_LOG_LINES = 150
_OTHERS = 20
_CHIP = r"(\S+) (?:\d+-[0-9a-f]{4}|spi\d+\.\d+)"
"""How the core names an I2C or SPI sub-device: its driver, and its address."""
_SENSOR_BOARD = "sensor-board"
"""The driver of our own receiver, behind which it is the sensor that is checked."""
_SCISSORS = "-- >8 -- repro.c -- >8 --"


def _section(title: str, lines: Sequence[str]) -> list[str]:
    return ["", f"{title}:", *lines] if lines else []


def _prose(*texts: str) -> list[str]:
    return [line for text in texts for line in mail.wrap(text, 2, 2)]


def _verbatim(*texts: str) -> list[str]:
    """Logs, calls and addresses are of no use once they are wrapped."""
    return [f"  {mail.plain(line)}".rstrip() for text in texts for line in escape.lines(text)]


def _driver(run: Run, finding: Finding, device: DeviceRecord) -> str:
    """A sub-device has the driver name of its media device, so a module that crashed is surer."""
    modules = re.findall(r" \[(\w+)\]", finding.text) if finding.is_of_kernel else []
    if modules:
        return str(modules[-1])
    if chip := re.fullmatch(_CHIP, findings.entity_of(device)):
        return chip[1]
    if device.driver == _SENSOR_BOARD:
        return device.profile
    return device.driver or ", ".join(run.profiles) or device.name


def _setting(run: Run, finding: Finding, device: DeviceRecord, driver: str) -> list[str]:
    node = ", ".join(filter(None, (device.path, device.card, device.bus_info)))
    in_guest = run.again[1:2] == ("vm",) or "--kernel" in run.again
    rows = {
        "Driver": driver,
        "Device": node,
        "Kernel": f"{run.kernel} {run.machine}".strip(),
        "Machine": "a QEMU guest; any hardware is emulated" if in_guest else "",
        "Severity": finding.severity.value,
        "Found by": f"v4l2probe {run.version}".strip(),
    }
    return _verbatim(*(f"{label + ':':<10}{escape.line(v)}" for label, v in rows.items() if v))


def _required(run: Run, result: Result) -> list[str]:
    cited = evidence.clauses(run, result)
    # What a check that crashed was about to test is beside the point.
    cited = [clause for clause in cited if clause.id in SUPERVISED] or cited
    lines = []
    for clause in cited:
        basis = "; a convention, not in the specification" if clause.convention else ""
        lines += [*_prose(f"{clause.text} ({clause.id}{basis})"), *_verbatim(clause.url)]
        if result.status is Status.DIVERGENT:
            lines += _prose(f"The V4L2 core deviates too: {clause.divergence}")
    return lines


def _calls(result: Result) -> list[str]:
    lines = []
    for item in evidence.relevant_calls(result, _FIRST_CALLS, _LAST_CALLS):
        if isinstance(item, range):
            lines.append(f"({len(item)} more calls)")
        else:
            wrong = result.wanted is not None and result.wanted.call == item
            lines.append(escape.line(result.calls[item].text) + "   <-- wrong" * wrong)
    return _verbatim(*lines)


def _log(result: Result) -> list[str]:
    lines = escape.lines(result.kernel_log)
    if QUIET in result.clauses:
        ends = (number + 1 for number, line in enumerate(lines) if "---[ end " in line)
        lines = lines[: next(ends, len(lines))]
    more = [f"({len(lines) - _LOG_LINES} more lines)"] if len(lines) > _LOG_LINES else []
    return _verbatim(*lines[:_LOG_LINES], *more)


def bug_report(run: Run, finding: Finding, candidates: Sequence[Result]) -> str:
    """Of one of `candidates`, which are results of the finding: one with a reproducer, if any."""
    try:
        result, program = shortest_reproducer(run, candidates)
        ending = ["", "The C reproducer below exits with 1 while the bug is there.", "", _SCISSORS]
        ending += program.splitlines()
    except SetupError as obstacle:
        result = candidates[0]
        ending = _section("No C reproducer", _prose(str(obstacle).partition(" This shows it")[0]))
    device = next((d for d in run.devices if d.name == result.device), DeviceRecord(result.device))
    driver = _driver(run, finding, device)
    others = [other for other in finding.results if other.key != result.key]
    lines = [
        f"To: {_LIST}",
        mail.plain(f"Subject: [BUG] media: {driver}: {escape.shorten(finding.title, 120)}"),
        "",
        *_setting(run, finding, device, driver),
        *_section("Seen", _prose(escape.shorten(result.message, 2000))),
        *_section("Required", _required(run, result)),
        *_section("Cause", _prose(result.reason) + _verbatim(result.link)),
        *_section("Calls", _calls(result)),
        *_section("Kernel log", _log(result)),
        *_section("Kernel stack", _verbatim(result.stack)),
        *_section("Notes", _prose(*result.notes, *run.notices)),
        *_section("To run the check again", _verbatim(evidence.again(run, result))),
        *_section("Other checks that show the same", _verbatim(*findings.names(others, _OTHERS))),
        *ending,
    ]
    return "\n".join(lines) + "\n"

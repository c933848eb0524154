"""Writes the pages that come from the catalogue, the profiles and the parsers: `make docs`."""

import re
from collections.abc import Iterator
from pathlib import Path

from scripts import command_reference, known_failures
from scripts.known_failures import NEWEST, Bug
from v4l2probe import spec
from v4l2probe.check.index import bundled_checks, checks_of
from v4l2probe.profile import known, locations
from v4l2probe.results.model import Severity

DOCS = Path(__file__).parent.parent / "docs"
README = DOCS.parent / "README.md"
KERNELS = {"6.12": "6.12", "6.1": "6.1", "latest": NEWEST}
"""The guests in which the findings were seen, the default first, with their versions."""


def cell(text: str) -> str:
    return " ".join(text.split()).replace("|", "\\|").replace("<", "&lt;")


def page_lines(page: spec.Page) -> Iterator[str]:
    yield f"\n## [{page.title}]({page.url})\n" if page.url else f"\n## {page.title}\n"
    if page.clauses:
        yield "| clause | what must hold | checks |\n|---|---|--:|"
    for clause in page.clauses:
        text = clause.text + " *Convention.*" * clause.convention
        text += f" *Divergent:* {clause.divergence}" if clause.divergence else ""
        checks = "all" if clause.id in spec.SUPERVISED else len(checks_of(clause.id))
        yield f"| `{clause.id}` | {cell(text)} | {checks} |"
    if page.untestable:
        yield "\n| not tested | why |\n|---|---|"
        yield from (f"| {cell(text)} | {cell(why)} |" for text, why in page.untestable)


def clauses_page() -> str:
    head = (
        "# Clauses\n\n"
        f"{len(spec.catalogue())} clauses have {len(bundled_checks())} checks. `make docs` writes "
        "this page from the catalogue, and\n`v4l2probe explain CLAUSE` names a clause's checks. A "
        "*convention* is something that applications rely\non, but no page states. *Divergent* "
        "says what Linux's own core does instead."
    )
    return "\n".join([head, *(line for page in spec.pages() for line in page_lines(page))]) + "\n"


def drivers_bugs() -> list[Bug]:
    return list(known_failures.bugs((*locations.bundled(), *locations.socs())))


def sensors_bugs() -> list[Bug]:
    return list(known_failures.bugs(locations.sensors()))


def cause(having: list[Bug]) -> str:
    return cell(having[0].reason) + " †" * all(bug.estimated for bug in having)


def needs_faults(bug: Bug) -> bool:
    return bug.entries[0].check.startswith("enomem.")


def owner(bug: Bug) -> str:
    """None for what injected faults find, which is mostly in code that drivers share."""
    return "" if needs_faults(bug) else bug.profile


def finding(having: list[Bug]) -> str:
    """Of drivers that share a cause."""
    bug, first = having[0], having[0].entries[0]
    word = max(re.split(r"[*?]", first.check), key=len).strip(".")
    kernel = next(k for k, release in KERNELS.items() if known.within(first.kernels, release))
    kernel = "latest" if bug.profile in locations.socs() else kernel
    options = f"`--kernel {'debug --inject-faults' if needs_faults(bug) else kernel} -k {word}`"
    drivers = ", ".join(each.profile for each in having)
    cells = (drivers, cause(having), cell(first.kernels) or "any", bug.state, options)
    return f"| {' | '.join(cells)} |"


def by_severity(bugs: list[Bug]) -> Iterator[tuple[str, list[Bug]]]:
    """The heading of each section, and its bugs."""
    for severity in Severity:
        if own := [bug for bug in bugs if bug.severity is severity]:
            yield f"\n## {severity.value.capitalize()}\n", own


LEGEND = f"""\
The column *{NEWEST}* gives the state in Linux {NEWEST}: `run` if a run on that kernel showed
it, and `source` if it was only read there. The [severity](reports.md#severity) is that of a
recorded run; with †, no such run shows the failure, and it is worked out from the entry."""

FINDINGS_HEAD = f"""\
# Findings

Where the drivers of the bundled profiles break a clause. Each cause is a model-labelled trace
to the driver's source in Debian's Linux, and a `known` entry of its profile, from which `make
docs` writes this page. None has been reported upstream. [Sensor findings](sensor-findings.md)
has those of the camera sensors.

To see one, give its driver as the profile and add its options. Then `bug` writes it up:

```sh
v4l2probe vm --strict --profile vivid --kernel 6.12 -k write.whole_frames_are_taken
v4l2probe bug reports/latest
```

The bounds under *kernels* rest on Linux 6.1, 6.12 and {NEWEST}: a fault may have come or gone
in between. {LEGEND}"""

LOG_ONLY = """\
## v4l2loopback 0.12.7

It is the example of a failing driver, so its profile lists nothing as known, and the tables leave
it out. These are the causes of its critical findings, and of those on the debug kernel:

- free_buffers() frees the timeout image, and leaves `timeout_happened` set. The next DQBUF then
  copies from a null pointer in get_capture_buffer().
- vidioc_s_fmt_out() looks only at whether a producer has started, so the format can outgrow the
  buffers that are mapped and queued.
- vidioc_querybuf() reports every buffer as queued.
- vidioc_reqbufs() records no owner, so any number of handles get the queue.

## Seen without a failing check

On a busy machine vivid logs `schedule_timeout: wrong timeout value` with a stack. Its streaming
threads read `jiffies` once to see that their next frame is still to come, and again to work out
the wait, so a tick in between makes the wait negative. The thread goes straight on, and the
kernel does not call this a WARNING, so no check fails.

vivid's `HDMI ... Is Connected To` control can fall back to its default just after it is set.
update_hdmi_ctrls_work_handler() reads the control's value without its lock, before S_CTRL has
stored the new one, and so takes that out of the menu. The check that needs the loop sets it
again."""


def findings_page() -> str:
    lines = [FINDINGS_HEAD]
    for heading, bugs in by_severity(drivers_bugs()):
        lines += [
            heading,
            f"| driver | cause | kernels | {NEWEST} | options |\n|---|---|---|---|---|",
        ]
        shared: dict[tuple[str, str, str], list[Bug]] = {}
        for bug in bugs:
            shared.setdefault((owner(bug), bug.reason, bug.state), []).append(bug)
        lines += map(finding, shared.values())
    return "\n".join([*lines, "", LOG_ONLY]) + "\n"


SENSORS_HEAD = f"""\
# Sensor findings

Where the [bundled sensors'](sensors.md) drivers break a clause in Debian's Linux 6.12. Each
cause is a model-labelled trace to the driver's source, which is `drivers/media/i2c/NAME.c`, and
a `known` entry of its profile, from which `make docs` writes this page. None has been reported
upstream. To see one, run `v4l2probe vm --profile NAME --strict --destructive -k CHECK`.
Add `--kernel debug` where the cause names lockdep or a kernel option.

{LEGEND}"""


def sensor_findings_page() -> str:
    lines = [SENSORS_HEAD]
    for heading, bugs in by_severity(sensors_bugs()):
        shared: dict[tuple[str, str], list[Bug]] = {}
        for bug in bugs:
            shared.setdefault((bug.reason, bug.state), []).append(bug)
        lines += [heading, f"| drivers | cause | {NEWEST} | checks |\n|---|---|---|---|"]
        for (_, state), having in sorted(shared.items(), key=lambda item: -len(item[1])):
            checks = {f"`{entry.check}`": None for bug in having for entry in bug.entries}
            names = ", ".join(bug.profile for bug in having)
            lines.append(f"| {names} | {cause(having)} | {state} | {', '.join(checks)} |")
    return "\n".join(lines) + "\n"


def readme() -> str:
    """The README, with the table of what was found counted again."""
    rows = ["| found in | drivers | critical | major | minor |", "|---|--:|--:|--:|--:|"]
    for name, bugs in (
        ("[USB, virtual and SoC drivers](docs/findings.md)", drivers_bugs()),
        ("[camera sensor drivers](docs/sensor-findings.md)", sensors_bugs()),
    ):
        causes = {(owner(bug), bug.reason): bug.severity for bug in bugs}
        counts = [[*causes.values()].count(severity) for severity in Severity]
        cells = (name, len({bug.profile for bug in bugs}), *counts)
        rows.append(f"| {' | '.join(map(str, cells))} |")
    before, start, rest = README.read_text(encoding="utf-8").partition("<!-- make docs -->\n")
    return before + start + "\n".join(rows) + "\n\n" + rest[rest.index("<!-- end -->") :]


PAGES = {
    README: readme,
    DOCS / "commands.md": command_reference.page,
    DOCS / "clauses.md": clauses_page,
    DOCS / "findings.md": findings_page,
    DOCS / "sensor-findings.md": sensor_findings_page,
}

if __name__ == "__main__":
    for path, page in PAGES.items():
        path.write_text(page(), encoding="utf-8")

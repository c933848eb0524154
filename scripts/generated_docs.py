"""Writes the pages that come from the catalogue and the profiles: `make docs`."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from v4l2probe import spec
from v4l2probe.check.index import bundled_checks, checks_of
from v4l2probe.profile import known, loader, locations
from v4l2probe.profile.model import Known

DOCS = Path(__file__).parent.parent / "docs"
KERNELS = {"6.12": "6.12", "6.1": "6.1", "latest": "7.3"}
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


def by_reason(entries: Iterable[Known]) -> dict[str, list[Known]]:
    bugs: dict[str, list[Known]] = {}
    for entry in entries:
        bugs.setdefault(entry.reason, []).append(entry)
    return bugs


def finding(entries: list[Known], on_soc: bool) -> str:
    """Entries with one reason are one bug."""
    first = entries[0]
    word = max(re.split(r"[*?]", first.check), key=len).strip(".")
    kernel = next(k for k, release in KERNELS.items() if known.within(first.kernels, release))
    options = f"`--kernel {'latest' if on_soc else kernel} -k {word}`"
    return f"| {cell(first.reason)} | {cell(first.kernels) or 'any'} | {options} |"


LOG_ONLY = """\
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
    lines = [
        "# Findings\n",
        "Where the drivers of the bundled profiles break a clause. Each was traced to the",
        "driver's source in Debian's Linux, and is a `known` entry of its profile, from",
        "which `make docs` writes this page. None has been reported upstream. To see one, add its",
        "options to the command under its heading; `v4l2probe repro` can turn most into C.",
        "The bounds rest on Linux 6.1, 6.12 and 7.3: a fault may have come or gone in between.",
        "[Sensor findings](sensor-findings.md) has those of the camera sensors.",
    ]
    for profile in map(loader.load, (*locations.bundled(), *locations.socs())):
        if bugs := by_reason(profile.known):
            lines += [
                f"\n## {profile.name}\n",
                f"`v4l2probe vm --profile {profile.name} --strict`\n",
            ]
            lines.append("| cause | kernels | options |\n|---|---|---|")
            lines += (finding(entries, bool(profile.soc)) for entries in bugs.values())
    return "\n".join([*lines, "", LOG_ONLY]) + "\n"


SENSORS_HEAD = """\
# Sensor findings

Where the [bundled sensors'](sensors.md) drivers break a clause in Debian's Linux 6.12. Each was
traced to the driver's source, which is `drivers/media/i2c/NAME.c`, and is a `known` entry of its
profile, from which `make docs` writes this page. None has been reported upstream. To see one, run
`v4l2probe vm --profile NAME --strict --destructive -k CHECK`.
"""


def sensor_findings_page() -> str:
    drivers: dict[str, dict[str, list[Known]]] = {}
    for name in locations.sensors():
        for reason, entries in by_reason(loader.load(name).known).items():
            drivers.setdefault(reason, {})[name] = entries
    lines = [SENSORS_HEAD, "| drivers | cause | checks |\n|---|---|---|"]
    for reason, having in sorted(drivers.items(), key=lambda item: -len(item[1])):
        checks = {f"`{entry.check}`": None for entries in having.values() for entry in entries}
        lines.append(f"| {', '.join(having)} | {cell(reason)} | {', '.join(checks)} |")
    return "\n".join(lines) + "\n"


PAGES = {
    DOCS / "clauses.md": clauses_page,
    DOCS / "findings.md": findings_page,
    DOCS / "sensor-findings.md": sensor_findings_page,
}

if __name__ == "__main__":
    for path, page in PAGES.items():
        path.write_text(page(), encoding="utf-8")

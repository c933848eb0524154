"""The compliance report: one file that needs no network, and no script to be read."""

from __future__ import annotations

import base64
import hashlib
import re
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

import jinja2
from markupsafe import Markup

from v4l2probe.report import escape, evidence, verdict
from v4l2probe.report.html import intervals, matrix, timeline
from v4l2probe.results.model import Clause, Key, Result, Run, Status, concern, count

# Beyond this many, a finding is listed without its evidence, so that the page still opens quickly.
_DETAILED = 400
_PLOTS = 48
_MARKS = {
    Status.PASS: ("✓", "The behaviour was observed, and conforms."),
    Status.FAIL: ("✗", "The driver broke the clause or hung, or the kernel complained."),
    Status.KNOWN: ("K", "A failure that the profile lists, with a reason."),
    Status.DIVERGENT: ("D", "Breaks the text in the way that Linux's own core does."),
    Status.UNTESTED: ("?", "Applies, but the condition could not be brought about."),
    Status.SKIP: ("–", "Does not apply: the device does not claim the feature."),
    Status.ERROR: ("!", "A fault of v4l2probe, or set-up failed."),
    Status.NOTRUN: ("N", "Planned, but the run ended first."),
}


@dataclass(frozen=True)
class Finding:
    """The results that break the same clauses in the same way."""

    status: Status
    clauses: list[Clause]
    results: list[Result]


def render(run: Run) -> str:
    findings = _findings(run)
    # Every finding's first result gets its evidence before any gets a second.
    ranked = sorted(
        ((place, result) for finding in findings for place, result in enumerate(finding.results)),
        key=lambda entry: entry[0],
    )
    anchors: dict[Key, int] = {result.key: n for n, (_, result) in enumerate(ranked[:_DETAILED])}
    tested = verdict.by_device(run.results)
    records = {device.name: device for device in run.devices}
    devices = list(dict.fromkeys([*records, *tested]))
    timed = sorted((r for r in run.results if len(r.intervals) > 1), key=concern)
    script = _asset("report.js")
    return (
        _environment()
        .get_template("report.html")
        .render(
            run=run,
            anchors=anchors,
            style=Markup(_asset("report.css")),
            script=Markup(script),
            script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
            counts=run.counts,
            devices=devices,
            records=records,
            tallies={name: count(tested.get(name, ())) for name in devices},
            pages=matrix.pages(run, devices),
            findings=findings,
            timed=timed[:_PLOTS],
            unplotted=len(timed[_PLOTS:]),
            varying=[result for result in run.results if result.varies],
        )
    )


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(_asset),
        autoescape=True,
        finalize=_escaped,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.tests["web"] = lambda url: url.startswith(("https://", "http://"))
    environment.filters["prose"] = _prose
    environment.globals.update(
        Status=Status,
        marks=_MARKS,
        evidence=evidence,
        verdict=verdict,
        shorten=escape.shorten,
        timeline=timeline.timeline,
        plot=intervals.plot,
    )
    return environment


def _findings(run: Run) -> list[Finding]:
    groups: dict[tuple[Status, tuple[str, ...]], list[Result]] = {}
    for result in sorted((r for r in run.results if r.status in verdict.FINDINGS), key=concern):
        groups.setdefault((result.status, result.clauses), []).append(result)
    return [Finding(rs[0].status, evidence.clauses(run, rs[0]), rs) for rs in groups.values()]


def _asset(name: str) -> str:
    return files(__name__).joinpath(name).read_text(encoding="utf-8")


def _prose(text: str) -> Markup:
    """Sets what is in backticks as code."""
    return Markup(
        re.sub(r"`([\w.-]+)`", r"<code>\1</code>", str(Markup.escape(escape.block(text))))
    )


def _escaped(value: object) -> object:
    return escape.block(value) if type(value) is str and not value.isprintable() else value

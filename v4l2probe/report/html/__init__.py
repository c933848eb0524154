"""The compliance report: one file that needs no network, and no script to be read."""

from __future__ import annotations

import base64
import hashlib
import re
from functools import cache
from importlib.resources import files

import jinja2
from markupsafe import Markup

from v4l2probe.report import escape, evidence, findings, verdict
from v4l2probe.report.html import intervals, matrix, thumbnails, timeline
from v4l2probe.results.model import Key, Run, Status, concern, count

# Beyond this many, a result is listed without its evidence, so that the page still opens quickly.
_DETAILED = 400
_PLOTS = 48
_MARKS = {
    Status.PASS: ("✓", "The behaviour was observed, and conforms."),
    Status.FAIL: ("✗", "The driver broke the clause or hung, or the kernel complained."),
    Status.KNOWN: ("K", "A failure that the profile lists, with a reason."),
    Status.DIVERGENT: ("D", "Deviates from the specification as the V4L2 core does."),
    Status.UNTESTED: ("?", "Applies, but the condition could not be brought about."),
    Status.SKIP: ("–", "Does not apply: the device does not claim the feature."),
    Status.ERROR: ("!", "A fault of v4l2probe, or set-up failed."),
    Status.NOTRUN: ("N", "Planned, but the run ended first."),
}


def render(run: Run) -> str:
    hidden = len(run.results)
    run, found = verdict.for_people(run), findings.findings(run)
    errors = verdict.having(run, Status.ERROR)
    # Every finding's first result gets its evidence before any gets a second.
    ranked = sorted(
        (
            entry
            for results in (*(f.results for f in found), errors)
            for entry in enumerate(results)
        ),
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
            found=found,
            errors=errors,
            hidden=hidden - len(run.results),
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
        findings=findings,
        verdict=verdict,
        shorten=escape.shorten,
        timeline=timeline.timeline,
        plot=intervals.plot,
        outlines=thumbnails.paths,
    )
    return environment


def _asset(name: str) -> str:
    return files(__name__).joinpath(name).read_text(encoding="utf-8")


def _prose(text: str) -> Markup:
    """Sets what is in backticks as code."""
    return Markup(
        re.sub(r"`([\w.-]+)`", r"<code>\1</code>", str(Markup.escape(escape.block(text))))
    )


def _escaped(value: object) -> object:
    return escape.block(value) if type(value) is str and not value.isprintable() else value

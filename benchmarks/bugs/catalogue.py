"""The bugs, the fixes that they undo, and the rigs on which they are looked for."""

from __future__ import annotations

import csv
from collections.abc import Iterable
from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path

import yaml

from benchmarks.bugs.edits import Edit

_HERE = Path(__file__).parent
SEED = "1"
"""Chooses the bugs that are held out."""


@dataclass(frozen=True)
class Rig:
    """What both tools are given. In commands, `v4l` runs a program of v4l-utils."""

    name: str
    module: str
    """With its options. The bundled profile has the same name."""
    nodes: tuple[tuple[str, str], ...]
    """Each with v4l2-compliance's options. A media node stands for all of its nodes."""
    preparation: tuple[str, ...] = ()
    """Gives v4l2-compliance what the profile gives v4l2probe. No bug is active meanwhile."""


_VIDEO0 = ("/dev/video0", "-s -d")
_WEBCAM = "v4l v4l2-ctl -d0 -v width=320,height=180,pixelformat="
_PADS = (
    *(f'"{entity}":0[fmt:SRGGB8_1X8/64x48]' for entity in ("Sensor A", "Sensor B")),
    *(f'"{entity}":0[fmt:SRGGB8_1X8/64x48]' for entity in ("Debayer A", "Debayer B")),
    *(f'"Scaler":{pad}[fmt:RGB888_1X24/64x48]' for pad in (0, 1)),
)
_STREAM = "/run/tmp/fwht"
RIGS = {
    rig.name: rig
    for rig in (
        Rig("vivid", "vivid node_types=0x1", (_VIDEO0,), (f"{_WEBCAM}YUYV -p60",)),
        Rig(
            "vivid-mplane",
            "vivid node_types=0x101 multiplanar=2",
            # v4l2-ctl cannot raise a multi-planar webcam's rate from 5 frames a second.
            (("/dev/video0", "-s10 -d"), ("/dev/video1", "-s -d")),
            (
                f"{_WEBCAM}NM12",
                "v4l v4l2-ctl -d1 -o1",
                "v4l v4l2-ctl -d1 -x width=320,height=180,pixelformat=NM12",
            ),
        ),
        Rig(
            "vivid-vbi",
            "vivid node_types=0x5",
            (_VIDEO0, ("/dev/vbi0", "-s -V")),
            ("v4l v4l2-ctl -d0 -i1",),
        ),
        Rig("vim2m", "vim2m default_transtime=4", (_VIDEO0,)),
        Rig(
            "vicodec",
            "vicodec",
            # Its frames are slow to make under emulation.
            (("/dev/video0", "-s10 -d"), ("/dev/video1", f"-s10 --stream-from-hdr {_STREAM} -d")),
            (
                "v4l v4l2-ctl -d0 -x width=640,height=368 --stream-mmap --stream-out-mmap"
                f" --stream-count=16 --stream-to-hdr {_STREAM}",
            ),
        ),
        Rig(
            "vimc",
            "vimc",
            (("/dev/media0", "-s -m"),),
            (
                f"v4l media-ctl -V '{','.join(_PADS)}'",
                *(
                    f"v4l v4l2-ctl -d{node} -v width=64,height=48,pixelformat={fourcc}"
                    for node, fourcc in enumerate(("RGGB", "RGGB", "RGB3"))
                ),
            ),
        ),
    )
}


@dataclass(frozen=True)
class Fix:
    kind: str
    subject: str
    commit: str
    release: str
    seen: str


@dataclass(frozen=True)
class Bug:
    name: str
    number: int
    """Chooses it in the guest. 0 is no bug."""
    fix: Fix
    rig: Rig
    effect: str
    edits: tuple[Edit, ...]
    moved: bool = False
    """It was fixed in another driver, and is put into the like place here."""
    corrupts: bool = False
    """It can damage the kernel silently, so nothing runs after it in the same boot."""
    held_out: bool = False


def load_fixes() -> list[Fix]:
    lines = (_HERE / "fixes.tsv").read_text().splitlines()
    rows = csv.DictReader((line for line in lines if not line.startswith("#")), delimiter="\t")
    return [Fix(**row) for row in rows]


def hold_out(names: Iterable[str]) -> set[str]:
    """A third. A new name displaces at most one other."""
    ranked = sorted(names, key=lambda name: sha256(f"{SEED} {name}".encode()).digest())
    return set(ranked[: len(ranked) // 3])


def load_bugs() -> list[Bug]:
    fixes = {fix.subject if fix.commit == "-" else fix.commit: fix for fix in load_fixes()}
    written = yaml.safe_load((_HERE / "bugs.yaml").read_text())
    held_out, bugs = hold_out(written), []
    for number, (name, keys) in enumerate(written.items(), 1):
        fix, rig = fixes[keys.pop("fix")], RIGS[keys.pop("rig")]
        edits = tuple(map(Edit.parse, keys.pop("edits")))
        bugs.append(Bug(name, number, fix, rig, edits=edits, held_out=name in held_out, **keys))
    return bugs

"""Runs the commands on pipelines that nobody has set up, and writes /run/out/seen.json.

Starting Python takes seconds here, so each command is a fork of this process.
"""

import json
import os
import subprocess
from pathlib import Path

import v4l2probe.cli.probe
import v4l2probe.cli.run
import v4l2probe.targets.pytest_run  # noqa: F401
from v4l2probe import Bench, Node, Variant, cli, find_nodes, ioctls, probe
from v4l2probe.constants import Cid, SelTarget
from v4l2probe.device.discovery import entity_name
from v4l2probe.device.settings import GraphSettings
from v4l2probe.engine.discovery import discover
from v4l2probe.engine.job import Job, load_profile

OUT = Path("/run/out")
OPTIONS = ("pipelines=1", "media=1", "sensor_capture=1")
STARTS = ("--clause", "streamon.starts", "-k", "every_buffer_is_used.capture-mmap")
CHOSEN = """
schema: 1
devices:
  - name: scaled
    match: {entity: RGB/YUV Capture}
    format: {width: 96, height: 64, pixelformat: RGB3}
  - name: by-hand
    match: {entity: capture 0}
    format: {width: 128, height: 96, field: none}
    pipeline:
      links: {source: camera B, source-pad: 0, sink: crossbar, sink-pad: 1}
      routes: {entity: crossbar, sink-pad: 1, source-pad: 2, source-stream: 0}
      pads:
        - {entity: camera B, pad: 0, code: YUYV8_1X16, width: 128, height: 96}
        - {entity: crossbar, pad: 1, stream: 0, code: YUYV8_1X16, width: 128, height: 96}
"""
KEYS = """
schema: 1
devices:
  - name: tv
    match: {driver: vivid, role: video-capture}
    input: 1
    standard: NTSC_M
    format: {field: top}
    crop: {left: 8, top: 4, width: 320, height: 120}
  - {name: hdmi, match: {driver: vivid, role: video-capture}, input: 3, timings: 640x480p60}
  - name: subdevs
    match: {entity: sensor capture}
    pipeline:
      subdevs:
        - {entity: receiver, standard: PAL_BG, timings: 1920x1080i60}
        - {entity: raw sensor, controls: {Horizontal Flip: 1}}
"""


def command(*words):
    if pid := os.fork():
        return os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
    code = 99
    try:
        code = int(cli.main([str(word) for word in words]))
    finally:
        os._exit(code)


def signal(path):
    with Node(path) as node:
        standard, timings = node.ask(ioctls.G_STD), node.ask(ioctls.G_DV_TIMINGS)
        return [standard and standard.value, timings and timings.bt.width]


def flipped():
    with Node(paths["raw sensor"]) as sensor:
        return sensor.get_control(Cid.HFLIP)


def while_set_up(device):
    bench = Bench(device, Variant())
    bench.arrange()
    try:
        if device.name == "subdevs":
            return [*signal(paths["receiver"]), flipped()]
        crop = bench.node.call(ioctls.G_SELECTION, type=1, target=SelTarget.CROP).r
        return [*signal(device.path), bench.node.get_format().fmt.pix.field, crop.left, crop.width]
    finally:
        bench.close()


def state():
    found = [flipped()]
    for path in find_nodes():
        if "media" in path:
            found.append(repr(GraphSettings.read(probe(path).graph)))
        elif "video" in path:
            with Node(path) as node:
                found.append(bytes(node.get_format()).hex())
    return found


subprocess.run(["modprobe", "vimc"], check=True)
subprocess.run(["modprobe", "testcam", "personality=plain", *OPTIONS], check=True)
subprocess.run(["modprobe", "vivid", "node_types=1"], check=True)
paths = {entity_name(path): path for path in find_nodes()}
before = state()

names = ("Raw Capture 0", "capture 1", "capture 2", "capture 3", "isp output")
nodes = [word for name in names for word in ("-d", paths[name])]
codes = {"bare": command("run", *nodes, *STARTS, "--out", OUT / "bare")}

drafted = [paths[name] for name in ("RGB/YUV Capture", "capture 2")]
codes["probe"] = command("probe", *drafted, "--write-profile", OUT / "drafted.yaml")
(OUT / "chosen.yaml").write_text(CHOSEN)
for name in ("drafted", "chosen"):
    codes[name] = command("run", "--profile", OUT / f"{name}.yaml", *STARTS, "--out", OUT / name)

seen = {"codes": codes, "before": before}
(OUT / "keys.yaml").write_text(KEYS)
devices = discover(Job(), [load_profile(str(OUT / "keys.yaml"))]).devices
seen["keys"] = {device.name: while_set_up(device) for device in devices}
(OUT / "seen.json").write_text(json.dumps({**seen, "after": state()}))

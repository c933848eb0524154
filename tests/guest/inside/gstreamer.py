"""Decodes the built-in streams on visl with GStreamer, and records its requests in /run/out."""

import os
import subprocess
import sys
from pathlib import Path

recorder, plugins, streams = sys.argv[1:]
LAUNCH = "gst-launch-1.0", "--quiet", "--no-fault"
PIPELINES = {
    "S264": "h264-320x240.h264 ! h264parse ! v4l2slh264dec",
    "S265": "hevc-320x240.hevc ! h265parse ! v4l2slh265dec",
    "VP8F": "vp80-320x240.ivf ! ivfparse ! v4l2slvp8dec",
    "MG2S": "mpg2-320x240.m2v ! mpegvideoparse ! v4l2slmpeg2dec",
}

subprocess.run(["modprobe", "visl"], check=True)
for name, pipeline in PIPELINES.items():
    for mode in "01" if name in ("S264", "S265") else "0":
        with Path(f"/run/out/{name}-{mode}").open("w") as record:
            subprocess.run(
                [*LAUNCH, "filesrc", *f"location={streams}/{pipeline} ! fakesink".split()],
                env={
                    **os.environ,
                    "LD_PRELOAD": recorder,
                    "MODE": mode,
                    "GST_PLUGIN_SYSTEM_PATH": plugins,
                    "GST_REGISTRY": "/run/tmp/registry",
                    "GST_REGISTRY_FORK": "no",
                },
                stdout=record,
                check=True,
            )

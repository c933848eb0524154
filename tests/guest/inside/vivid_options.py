"""Loads vivid as a lab might, and checks its nodes with no profile. Runs go to /run/out."""

import os
import subprocess
import sys

import v4l2probe.cli.run
import v4l2probe.targets.pytest_run  # noqa: F401  Imported once, for all the forks.
from v4l2probe import cli, find_nodes

OPTIONS = {
    "single-planar": "n_devs=2 multiplanar=1,1 node_types=0x1,0x101",
    "one-output": "n_devs=1 num_outputs=1 node_types=0x40101",
    "multi-planar": "n_devs=1 multiplanar=2 node_types=0x101",
    "no-injection": "n_devs=1 no_error_inj=1 node_types=0x1",
    "one-hdmi-input": "n_devs=1 num_inputs=1 input_types=3 node_types=0x2010d",
    "no-tv": "n_devs=1 num_inputs=2 input_types=2 num_outputs=2 output_types=1 node_types=0xd0d",
}
BROKEN = "schema: 1\ndevices: [{name: camera, match: {role: video-capture}, input: 9}]\n"


def run(name, *words):
    if pid := os.fork():
        os.waitpid(pid, 0)
    else:
        os._exit(cli.main(["run", *words, *sys.argv[1:], "--out", f"/run/out/{name}"]))


if __name__ == "__main__":
    for name, options in OPTIONS.items():
        subprocess.run(["modprobe", "vivid", *options.split()], check=True)
        run(name, *(word for node in find_nodes() if "media" not in node for word in ("-d", node)))
        if name == "no-injection":
            with open("/run/tmp/broken.yaml", "w") as profile:  # noqa: PTH123
                profile.write(BROKEN)
            run("broken", "--profile", profile.name)
        subprocess.run(["modprobe", "-r", "vivid"], check=True)

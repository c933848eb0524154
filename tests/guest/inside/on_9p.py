"""In a guest: uses journals on 9p while they grow. The arguments are a count of runs and -k."""

import os
import subprocess
import sys
from pathlib import Path

from v4l2probe.engine.job import Job
from v4l2probe.results import journal
from v4l2probe.results.model import Result, Status

OUT = Path("/run/out")
RECORDS = 300


def race(out):
    """Reads as fast as it can while another process appends, which a run does only by chance."""
    Job(kernel="latest").begin(out, ())
    if not (child := os.fork()):
        with journal.Writer(out / journal.NAME, durable=False) as writer:
            for number in range(RECORDS):
                writer.end(Result(str(number), "cam", Status.PASS))
        os._exit(0)
    reader = journal.Reader(out / journal.NAME)
    seen = []
    while not os.waitpid(child, os.WNOHANG)[0]:
        seen += reader.poll()
    assert [result.id for result in seen + reader.poll()] == [*map(str, range(RECORDS))]


def run(out, keyword):
    command = [sys.executable, "-m", "v4l2probe", "run", "-d", "/dev/video0", "-k", keyword]
    ran = subprocess.run([*command, "--out", out], capture_output=True, text=True)
    print(f"{out.name}: exit {ran.returncode} {ran.stderr}", flush=True)
    return ran.returncode


if __name__ == "__main__":
    subprocess.run(["modprobe", "vivid", "node_types=0x1"], check=True)
    codes = [run(OUT / f"run-{number}", sys.argv[2]) for number in range(int(sys.argv[1]))]
    race(OUT / "race")
    sys.exit(any(codes))

"""Runs the examples of docs/library.md, and what they leave out. Writes /run/out/seen.json."""

import io
import json
import os
import re
import subprocess
from contextlib import redirect_stdout
from pathlib import Path

from v4l2probe import BufType, Memory, Node, Queue, probe

PAGE = Path(__file__).resolve().parents[3] / "docs/library.md"
EXAMPLES = re.findall(r"```python\n(.*?)```\s*```text\n(.*?)```", PAGE.read_text(), re.DOTALL)


def printed(code):
    with redirect_stdout(io.StringIO()) as output:
        exec(code, {})
    return output.getvalue()


def error_of(call, *arguments):
    try:
        call(*arguments)
    except Exception as error:
        return f"{type(error).__name__}: {error}"
    return ""


def frames(path, pixelformat, memory):
    """The planes of a first stream, that is left early, and the frames of a second."""
    with Node(path) as node, Queue(node, memory=memory) as queue:
        node.set_format(640, 480, pixelformat)
        for frame in queue.frames(5):
            planes = [len(plane) for plane in frame.planes]
            break
        return planes, [len(set(frame.data)) > 4 for frame in queue.frames(2)]


def probe_while_streaming():
    idle = probe("/dev/video0", sizes=False)
    with Node("/dev/video0") as node, Queue(node) as queue:
        same = [probe(node, sizes=False).queues == idle.queues for _ in queue.frames(2)]
        return same, error_of(probe, "/dev/video0")


def toggled_link():
    with Node("/dev/media2") as media:
        links = media.read_graph().links
        link = next(link for link in links if link.enabled and not link.immutable)
        media.set_link(link, False)
        return link.enabled, media.read_graph().links[links.index(link)].enabled


def mistakes():
    with Node("/dev/video0") as node, Node("/dev/video1") as output:
        return [
            error_of(Node, "/dev/video99"),
            error_of(node.set_control, "Brightnes", 1),
            error_of(node.set_control, "Brightness", 2**32 + 1),
            error_of(node.set_control, "String", 1),
            error_of(node.set_format, 640, 480, "YUYV2"),
            error_of(node.get_format, BufType.VIDEO_OUTPUT),
            error_of(node.set_pad_format, 0, "RGB"),
            error_of(next, Queue(output).frames(1)),
        ]


if __name__ == "__main__":
    for module in ("vivid n_devs=2 multiplanar=1,2 node_types=0x101,0x1", "vimc"):
        subprocess.run(["modprobe", *module.split()], check=True)
    os.chdir("/run/tmp")
    seen = {
        "examples": [printed(code) for code, _ in EXAMPLES],
        "single": frames("/dev/video0", "YUYV", Memory.DMABUF),
        "multi": frames("/dev/video2", "NM12", Memory.MMAP),
        "probe": probe_while_streaming(),
        "link": toggled_link(),
        "mistakes": mistakes(),
    }
    Path("/run/out/seen.json").write_text(json.dumps(seen))

"""The library by itself, as docs/library.md shows it."""

import json

import pytest

from tests.guest.inside.library import EXAMPLES, PAGE
from tests.guest.outcomes import boot

pytestmark = pytest.mark.guest


@pytest.fixture(scope="module")
def seen(tmp_path_factory):
    out = tmp_path_factory.mktemp("library")
    code, console = boot(out, "6.12", ["vivid", "vimc"], "-m", "tests.guest.inside.library")
    assert code == 0, console
    return json.loads((out / "seen.json").read_text())


def test_every_example_prints_what_the_page_shows(seen):
    assert len(EXAMPLES) == PAGE.read_text().count("```python")
    assert seen["examples"] == [shown for _, shown in EXAMPLES]


def test_frames_have_their_planes_and_can_be_asked_for_again(seen):
    assert seen["single"] == [[640 * 480 * 2], [True, True]]
    assert seen["multi"] == [[640 * 480, 640 * 240], [True, True]]


def test_probing_an_open_node_leaves_its_stream_running(seen):
    same, by_path = seen["probe"]
    assert same == [True, True]
    assert "is in use by python" in by_path


def test_a_link_is_disabled(seen):
    assert seen["link"] == [True, False]


def test_mistakes_name_their_cause(seen):
    causes = [
        "Refused: [Errno 2] open: No such file or directory: '/dev/video99'",
        "SetupError: /dev/video0 has no control 'Brightnes'. Its controls are: ",
        "ValueError: 4294967297 does not fit the 32 bits of Brightness",
        "TypeError: String takes bytes",
        "ValueError: 'YUYV2' is not a code",
        "Refused: [Errno 22] VIDIOC_G_FMT: Invalid argument",
        "ValueError: 'RGB' is not a media bus code",
        "ValueError: frames come from a capture queue, and this one is output",
    ]
    assert [e[: len(c)] for e, c in zip(seen["mistakes"], causes, strict=True)] == causes

"""Calls are shown with names, and profiles may quote them with names or with numbers."""

import pytest

from tests.unit import runs
from tests.unit.failures import failure, run_with
from v4l2probe import report
from v4l2probe.profile import known, loader
from v4l2probe.profile.model import Known
from v4l2probe.results import store
from v4l2probe.results.model import Call, Run
from v4l2probe.uapi.names import named

NAMES = {
    "S_SELECTION(type=9, target=256, flags=2)": "S_SELECTION(capture-mplane, COMPOSE, LE)",
    "S_SELECTION(type=2, left=8)": "S_SELECTION(output, CROP, left=8)",
    "G_SELECTION(type=99, target=77, flags=9)": "G_SELECTION(type=99, target=77, flags=9)",
    "SUBDEV_G_FMT()": "SUBDEV_G_FMT(TRY)",
    "SUBDEV_G_SELECTION(pad=1)": "SUBDEV_G_SELECTION(TRY, pad=1, CROP)",
    "SUBDEV_G_SELECTION(which=1, target=2)": "SUBDEV_G_SELECTION(ACTIVE, CROP_BOUNDS)",
    "SUBDEV_G_FMT(fill=0xff, pad=0)": "SUBDEV_G_FMT(fill=0xff, pad=0)",
    "SUBDEV_S_FMT(which=1, code=12295, field=1)": "SUBDEV_S_FMT(ACTIVE, SBGGR10_1X10, field=NONE)",
    "S_CTRL(id=0x9e0901, value=45)": "S_CTRL(id=VBLANK, value=45)",
    "QUERYCTRL(id=0x8098f001)": "QUERYCTRL(id=0x98f001|NEXT_CTRL)",
    "G_EXT_CTRLS(ctrl_class=10027008)": "G_EXT_CTRLS(which=CODEC)",
    "SUBSCRIBE_EVENT(type=3, id=0x980911, flags=1)": (
        "SUBSCRIBE_EVENT(CTRL, id=EXPOSURE, SEND_INITIAL)"
    ),
    "CREATE_BUFS(memory=1, count=4294967295)": "CREATE_BUFS(mmap, count=0xffffffff)",
    "G_FREQUENCY(type=1)": "G_FREQUENCY(RADIO)",
    "DECODER_CMD()": "DECODER_CMD(START)",
    "G_PARM(capture, capability=4096)": "G_PARM(capture, TIMEPERFRAME)",
    "MEDIA_IOC_SETUP_LINK(entity=1, flags=1)": "MEDIA_IOC_SETUP_LINK(entity=1, ENABLED)",
    "SUBDEV_S_CLIENT_CAP(capabilities=1)": "SUBDEV_S_CLIENT_CAP(STREAMS)",
    "S_FMT(vbi-capture, sample_format=1497715271)": "S_FMT(vbi-capture, sample_format=GREY)",
    "S_FMT(vbi-capture, sample_format=41)": "S_FMT(vbi-capture, sample_format=41)",
    "S_FMT(sliced-vbi-capture, service_set=16385)": (
        "S_FMT(sliced-vbi-capture, service_set=TELETEXT_B|WSS_625)"
    ),
    "G_EDID(blocks=1, edid=4096)": "G_EDID(blocks=1, edid=0x1000)",
    "mmap(length=4096)": "mmap(length=4096)",
}


@pytest.mark.parametrize(("numbers", "names"), NAMES.items())
def test_names_are_put_in_once(numbers, names):
    assert named(f"pad 0: {numbers} = EIO") == f"pad 0: {names} = EIO"
    assert named(names) == names


MESSAGE = "S_SELECTION(type=9, target=256, flags=2) gave EINVAL; expected success"


@pytest.mark.parametrize(
    ("seen", "fits"),
    [
        (MESSAGE, True),
        ("type=9, target=", True),
        ("COMPOSE, LE) gave EINVAL", True),
        ("CROP, LE) gave EINVAL", False),
    ],
)
def test_a_known_entry_may_quote_either(seen, fits):
    entry = Known(check="c.d", reason="r", seen=seen)
    assert bool(known.find([entry], "cam", "c.d", MESSAGE, "6.12")) == fits


def test_an_entry_from_a_release_with_fewer_names_still_fits():
    message = "G_SELECTION(type=9) fails after G_PARM(capture, capability=4096)"
    seen = "G_SELECTION(capture-mplane, CROP) fails after G_PARM(capture, capability=4096)"
    assert known.find([Known(check="c.d", reason="r", seen=seen)], "cam", "c.d", message, "6.12")


def test_drafted_entries_fit_the_message_that_the_target_sees(tmp_path):
    path = tmp_path / "mine.yaml"
    path.write_text(f"schema: 1\n{report.render(run_with(failure(MESSAGE)), 'known')}")
    assert known.find(loader.load(str(path)).known, "cam", "c.d", MESSAGE, "6.12")


def test_reading_a_journal_names_its_calls_and_keeps_their_fields(tmp_path):
    call = Call("VIDIOC_G_SELECTION", "G_SELECTION(type=9)", given={"type": 9})
    runs.record(Run(results=(failure(MESSAGE, calls=(call,)),)), tmp_path)
    (result,) = store.load(tmp_path).results
    assert result.message.startswith("S_SELECTION(capture-mplane, COMPOSE, LE) gave")
    assert (result.calls[0].text, result.calls[0].given) == (
        "G_SELECTION(capture-mplane, CROP)",
        {"type": 9},
    )

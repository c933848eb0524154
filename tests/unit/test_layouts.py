"""How the ABI's definitions behave. tests/guest/test_layouts.py proves their values."""

import random

import pytest

from v4l2probe.uapi import fourcc, ioctls, structs

STRUCTURES = [
    value
    for value in vars(structs).values()
    if isinstance(value, type) and issubclass(value, structs.Struct)
]


def test_a_misspelt_member_raises():
    buffer = structs.v4l2_buffer()
    for target in (buffer.m, buffer.timestamp, *(structure() for structure in STRUCTURES)):
        with pytest.raises(AttributeError):
            target.misspelt = 1
    with pytest.raises(AttributeError):
        structs.v4l2_buffer(indx=1)


def test_anonymous_unions_overlap_under_their_members_names():
    buffer = structs.v4l2_buffer(request_fd=-1)
    assert buffer.reserved == 0xFFFFFFFF


def test_names_are_bytes_and_pointers_are_addresses():
    assert structs.v4l2_capability(driver=b"vivid").driver == b"vivid"
    assert structs.v4l2_ext_control(ptr=4096).string == 4096


def test_directions_are_the_applications():
    assert (ioctls.QUERYCAP.reads, ioctls.QUERYCAP.writes) == (True, False)
    assert (ioctls.STREAMON.reads, ioctls.STREAMON.writes) == (False, True)
    assert ioctls.BY_NAME["VIDIOC_QBUF"].argument is structs.v4l2_buffer
    assert ioctls.LOG_STATUS.argument is None


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("YUYV", 0x56595559),
        ("Y16", 0x20363159),
        ("Y16-BE", 0xA0363159),
        ("0x00000000", 0),
        ("0x1b5b324a", 0x1B5B324A),
    ],
)
def test_fourcc(text, code):
    assert fourcc.encode(text) == code
    assert fourcc.decode(code) == text


@pytest.mark.parametrize("text", ["", "YUYV2", "YÜV", "A\nB", "0xnothexxx"])
def test_what_is_no_fourcc_is_refused(text):
    with pytest.raises(ValueError):
        fourcc.encode(text)


def test_any_code_is_printable_and_comes_back():
    chance = random.Random(1)
    awkward = [
        int.from_bytes(bytes(chance.choices(b"A-BE \xc5\xa0", k=4)), "little") for _ in range(5000)
    ]
    for code in [*awkward, *(chance.getrandbits(32) for _ in range(2000))]:
        text = fourcc.decode(code)
        assert text.isprintable()
        assert fourcc.encode(text) == code

"""What one file's text is read as, or why it is refused."""

import dataclasses
import random
import re

import pytest

from tests.unit.profile_texts import DEVICE, FULL
from v4l2probe.errors import SetupError
from v4l2probe.profile import model
from v4l2probe.profile.model import Action, FormatChoice, Match, Module


def test_every_key_is_read(load):
    profile = load(FULL)
    camera, output = profile.devices
    unplug = (Action(command=("relay", "off", "010", "{node}"), release=("relay", "on")),)

    assert (profile.name, profile.description) == ("board", "Caméra on a board")
    assert profile.emulate == ("usb-camera",)
    options = {"n_devs": "2", "multiplanar": "1,2", "debug": "1", "mode": "off", "types": "0x1d"}
    assert profile.modules == (Module("vivid", options),)
    assert camera == model.DeviceEntry(
        name="camera",
        match=Match(driver="vivid", role="video-capture", bus_info="platform:*"),
        optional=True,
        expect=("streaming", "mmap"),
        input=0,
        format=FormatChoice(320, 180, "YUYV", 7.5),
        controls={"Test Pattern": 3, 0x980914: 1},
        levers={"starve": (Action("Dropped Buffers", 100),), "disconnect": unplug},
        pipeline=model.Pipeline(
            (model.LinkChoice("A", 0, "B", 1, enabled=False),),
            (model.PadFormat("A", 0, "SRGGB8_1X8", 64, 48),),
            (model.NodeFormat("C", FormatChoice(width=64)),),
        ),
        slowness=2.5,
    )
    assert output == dataclasses.replace(
        camera,
        name="output",
        match=Match(role="*-output"),
        output=1,
        virtual=True,
        levers={"starve": (Action(0x980900),), "disconnect": unplug},
        feeder=model.Feeder(FormatChoice(pixelformat="YUYV"), ("feed",)),
        loop=model.Loop(Match(card="Loop"), 2, {"Source": 1}),
    )
    assert profile.known == (model.Known("read.*", "Traced", "cam*", "6.10", "EIO", "here"),)


RESPELT = re.sub(
    "schema|devices|bus-info|video-capture|mmap|starve(?=: .control: 0x)|source-pad|yes",
    lambda found: found[0].upper().replace("-", "_"),
    FULL,
).replace("SRGGB8_1X8", "media_bus_fmt_srggb8_1x8")
SAME = {
    **{name: FULL.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")},
    "crlf": FULL.replace("\n", "\r\n"),
    "no-break-spaces": FULL.replace(" ", "\xa0"),
    "markers": f"---\n{FULL}---\n",
    "respelt": RESPELT,
}


@pytest.mark.parametrize("variant", SAME)
def test_other_ways_to_save_a_file_read_the_same(load, variant):
    assert load(SAME[variant]) == load(FULL)


@pytest.mark.parametrize("name", ["no", "1_000", "010", "2026-01-01"])
def test_text_stays_text(load, name):
    assert load(f"schema: 1\nname: {name}").name == name


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("formt: {}", "formt: unknown key 'formt'; did you mean 'format'?"),
        ("Expect: [mmap, streming]", "Expect[1]: unknown feature 'streming'; did you mean 'str"),
        ("levers: {starv: {control: a}}", "levers.starv: unknown lever 'starv'; did you mean"),
        ("loop: {match: {role: capture}}", "did you mean 'vbi-capture'?"),
        ("loop: {match: {}}", "loop.match: is empty"),
        ("loop: {input: 1}", "loop.match: is missing"),
        ("pipeline: {pads: [{code: SRGGB8_1X9}]}", "did you mean 'SRGGB8_1X8'?"),
        ("match: {}", "match: duplicate key, first given on line 4"),
        ("NAME: b", "NAME: duplicate key, first given on line 3"),
        ("controls: {16: 1, 0x10: 2}", "controls.0x10: duplicate key"),
        ("input: 1:30", "input: '1:30' is not a whole number"),
        ("input: 010", "octal or decimal"),
        ("input: -1", "out of range"),
        ("input:", "input: has no value"),
        ("slowness: .inf", "not a positive number"),
        ("slowness: 0", "out of range"),
        ("virtual: maybe", "write true or false"),
        ("format: {pixelformat: yuyv}", "did you mean 'YUYV'?"),
        ("format: {pixelformat: 0x12}", "not a whole code"),
        ("format: 640x480", "format: expected a mapping"),
        ("feeder: {command: feed --fast}", "feeder.command: a command is a list"),
        ("feeder: {command: [feed, {node}]}", "command[1]: expected one value"),
        ('feeder: {command: ["a\\0"]}', "NUL"),
        ("levers: {starve: {control: a, command: [b]}}", "either `control` or `command`"),
        ("levers: {colour-bars: {command: [a], entity: b}}", "entity: goes only with `control`"),
        ("levers: {starve: {control: a, release: [b]}}", "release: goes only with `command`"),
        ("levers: {starve: []}", "has no action"),
        ("role: video-capture", "role: "),
        ("bitstream: absent.h264", "bitstream: there is no file"),
        ("input: !!python/object/apply:os.getpid []", "the tag"),
        ("input: *-capture", "if it is a glob, quote it"),
        ("expect: &a [*a]", "no finished anchor"),
        ("<<: text", "only mappings can be merged"),
        ("input: \x1b", "U+001B"),
        ("\tinput: 1", "use spaces, not tabs"),
    ],
)
def test_an_error_names_file_line_key_and_remedy(load, line, message):
    with pytest.raises(SetupError, match=r"board\.yaml:5: .*" + re.escape(message)):
        load(DEVICE + line)


KNOWN = "schema: 1\nknown:\n- check: a\n  reason: b\n  kernels: "


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", ":1: not a profile"),
        ("name: a", ":1: schema: is missing"),
        ("novel: 1\nschema: 2", ":2: schema: 2 is newer"),
        ("schema: 1\nname: ../a", ":2: name: '../a' is not allowed"),
        ("schema: 1\n---\nschema: 1", "second document"),
        ("schema: 1\n# é".encode("latin-1"), ":2: the text is not UTF-8"),
        ("schema: 1\nmodules: [{name: -r}]", "modules[0].name: '-r' is not allowed"),
        ("schema: 1\nmodules: [{name: a-b}, {name: a_b}]", "listed twice"),
        ("schema: 1\ndevices:\n- name: a", ":3: devices[0].match: is missing"),
        ("schema: 1\nextends: board.yaml", ":2: extends[0]: 'board.yaml' leads back"),
        ("schema: 1\nextends: absent.yaml", ":2: extends[0]: there is no profile file"),
        (KNOWN + ">6", ":5: known[0].kernels: is empty"),
        (KNOWN + ">=6.1", "put quotes around"),
        (KNOWN + "6.1,6.12", "fits no kernel"),
        (KNOWN + "old", "not a list of version bounds"),
    ],
)
def test_bad_files(load, text, message):
    with pytest.raises(SetupError, match=re.escape(message)):
        load(text)


def doubling(first, later):
    return f"a0: &a0 {first}\n" + "".join(
        f"a{n + 1}: &a{n + 1} {later.replace('@', f'*a{n}')}\n" for n in range(60)
    )


UNBOUNDED = {
    "size": ("#" * (2**20 + 1), "at most 1 MB"),
    "aliases": (doubling("[x]", "[@, @]"), "too many values"),
    "merges": (doubling("{x: y}", "{<<: [@, @]}"), "too many values"),
    "long-text": (f"a: &a {'x' * 100_000}\nb: [{'*a, ' * 100}]", "too many values"),
    "brackets": ("[" * 500_000, "nested more than|nesting depth"),
    "dashes": ("- " * 400_000, "nested more than"),
}


@pytest.mark.parametrize("kind", UNBOUNDED)
def test_unbounded_input_is_refused(load, kind):
    text, message = UNBOUNDED[kind]
    with pytest.raises(SetupError, match=message):
        load(text)


PIECES = [
    *"[]{}:,-?&*!|>'\"#%~\n\t\0\x85\u2028\ufeff²", "<<: ", "*camera", "*levers", "null", "[]", "{}",
    "---\n", "!!str ", "!a!b ", "9" * 5000, "0x", "1e999", "1/0", '"\\U99999999"', '"\\ud800"',
    "extends: ", "bitstream: ", "%YAML 9.9\n", "!%ff ", "? ",
]  # fmt: skip


def test_any_input_gives_a_profile_or_a_clear_error(load):
    chance = random.Random(2)
    tokens = re.findall(r"[\w./-]+|\W", FULL)
    words = [index for index, token in enumerate(tokens) if token[0].isalnum()]
    loaded = 0
    for _ in range(250):
        mutant = list(tokens)
        for _ in range(chance.randint(1, 2)):
            index = chance.choice(chance.choice([words, range(len(tokens))]))
            mutant[index] = chance.choice(chance.choice([PIECES, tokens]))
        data = "".join(mutant).encode()
        if chance.random() < 0.1:
            data = chance.randbytes(chance.randrange(5)) + data[: chance.randrange(len(data))]
        try:
            loaded += isinstance(load(data), model.Profile)
        except SetupError as error:
            assert "board.yaml" in str(error)
            assert str(error).isprintable()
    assert loaded

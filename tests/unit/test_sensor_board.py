"""A profile's sensor, and what the board is told about it."""

import struct

import pytest

from suites.sensors import firmware
from v4l2probe import cli
from v4l2probe.errors import SetupError
from v4l2probe.profile import loader, locations
from v4l2probe.vm.hardware import sensor as board

HEAD = "schema: 1\nextends: sensor-board\nsensor:\n  driver: cam\n  "


def options(load, keys):
    return dict(word.split("=", 1) for word in board.options(load(HEAD + keys).sensor))


def test_every_bundled_sensor_loads_and_builds_its_driver():
    profiles = [loader.load(name) for name in locations.sensors()]

    assert len(profiles) >= 30
    assert len({profile.description.split()[0] for profile in profiles}) >= 4
    assert [p.name for p in profiles if not p.sensor or p.modules[0].name != p.name] == []


def test_sensors_are_found_by_name_but_neither_listed_nor_borrowed():
    assert loader.load("IMX219").sensor.driver == "imx219"
    assert not {"imx219", locations.SENSOR_BASE} & set(locations.bundled())
    with pytest.raises(SetupError, match="did you mean 'imx219'"):
        loader.load("imx219x")
    assert "ov5640" not in cli._parser("vm").format_help()


def test_a_child_replaces_only_the_keys_that_it_gives(load):
    sensor = load("schema: 1\nextends: imx219\nsensor: {lanes: 4}").sensor

    assert (sensor.driver, sensor.lanes, sensor.constants) == ("imx219", 4, {0: (0x02, 0x19)})


def test_registers_reach_the_board_as_bytes(load):
    given = options(load, "constants: {0x300a: [0x56, 0x40]}\n  presets: {0: 7}")

    assert given["constants"] == f"{0x300A56},{0x300B40}"
    assert given["presets"] == "7"


def test_a_wide_register_takes_two_bytes(load):
    keys = "address-bits: 8\n  value-bits: 16\n  constants: {1: [2, 3]}\n  streaming: {register: 7}"
    given = options(load, keys)

    assert (given["constants"], given["streaming"]) == (f"{0x202},{0x303}", "14,1,1")


def test_a_comma_in_a_property_does_not_split_the_list(load):
    given = options(load, 'orientation: back\n  properties: {"acme,mode": 3}')

    assert (given["orientation"], given["properties"]) == ("1", "acme/mode=3")


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("clock: 24", "clock: 24 is out of range.*in Hz"),
        ("link-frequencies: [456 MHz]", r"link-frequencies\[0\].*in Hz"),
        (f"link-frequencies: {[10**8] * 33}", "at most 32"),
        ("lanes: 9", "from 0 to 8"),
        ("address-bits: 12", "use one of: 8, 16"),
        ("constants: {0: 0x0219}", r"as its bytes, such as \[0x02, 0x19\]"),
        ("constants: {0: []}", "has no value"),
        ("constants: {0xffff: [1, 2]}", "beyond the last register, 0xffff"),
        ("address-bits: 8\n  presets: {0x100: 1}", ":6: sensor.presets: .*0xff$"),
        ("constants: {0: [1, 2]}\n  presets: {1: 3}", "register 0x1 is given twice"),
        (f"constants: {{0: {[0] * 257}}}", "at most 256"),
        ("page-register: 0xfd", "only with `address-bits: 8`"),
        ("streaming: {register: 1, value: 2}", "outside the mask"),
        ("properties: {rotation: 90}", "set by the board"),
        ("properties: {'a b=1': 1}", "is not allowed"),
        ("gpios: ['reset lanes=9']", "is not allowed"),
    ],
    ids=lambda text: text[:24],
)
def test_a_mistake_is_named(load, keys, message):
    with pytest.raises(SetupError, match=message):
        load(HEAD + keys)


def test_a_sensor_needs_a_driver_and_the_boards_devices(load):
    with pytest.raises(SetupError, match=r"sensor\.driver: is missing"):
        load("schema: 1\nextends: sensor-board\nsensor: {lanes: 1}")
    with pytest.raises(SetupError, match="add `extends: sensor-board`"):
        load("schema: 1\nsensor: {driver: cam}")


def test_the_board_takes_one_sensor():
    with pytest.raises(SetupError, match="one after the other"):
        board.sensor_of([loader.load("imx219"), loader.load("ov5640")])


def test_what_was_read_is_shown_as_a_profile_would_give_it(load):
    shown = board.explain("No.", ["cam: wrong id"], "300a 00 1f\n")

    assert "\n  cam: wrong id\n" in shown
    assert load(f"{HEAD}constants:\n  {shown.splitlines()[-2]}").sensor.constants == {
        0x300A: (0, 0x1F)
    }
    assert "It read no register" in board.explain("No.", [], "")


def test_a_devices_clauses_narrow_its_checks():
    entries = {entry.name: entry for entry in loader.load("imx219").devices}

    assert entries["receiver"].covers(["qbuf.queues", "power.registers"])
    assert not entries["receiver"].covers(["qbuf.queues"])
    assert entries["sensor"].covers(["qbuf.queues"])


def test_a_device_tree_gives_the_mounting_and_the_link_frequencies(tmp_path):
    assert firmware.of_device_tree(tmp_path / "absent") == firmware.Firmware(None, None, ())
    endpoint = tmp_path / "port/endpoint"
    endpoint.mkdir(parents=True)
    (tmp_path / "rotation").write_bytes(struct.pack(">I", 180))
    (tmp_path / "orientation").write_bytes(b"odd")
    (endpoint / "link-frequencies").write_bytes(struct.pack(">2Q", 456000000, 2**33))

    assert firmware.of_device_tree(tmp_path) == firmware.Firmware(None, 180, (456000000, 2**33))

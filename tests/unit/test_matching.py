from dataclasses import replace
from pathlib import Path

import pytest

from v4l2probe.device.info import Identity, NodeInfo
from v4l2probe.engine.modules import wanted_modules
from v4l2probe.errors import SetupError
from v4l2probe.profile import loader
from v4l2probe.profile.draft import draft
from v4l2probe.profile.matching import assign, matches
from v4l2probe.profile.model import DeviceEntry, Known, Match, Module, Profile

LEFT = Identity("/dev/video0", "cam [0]", "acme", "Acme: 1", "usb-1", "6.1.0", "video-capture")
RIGHT = replace(LEFT, path="/dev/video1", bus_info="usb-2")
ENTRY = DeviceEntry("camera", Match(driver="ACME"), expect=("read",))
ACME = Profile("acme", Path("acme.yaml"), devices=(ENTRY,), known=(Known("read.*", "why"),))


def names(nodes, asked=(), profiles=(), bundled=()):
    return {a.identity.bus_info: a.name for a in assign(nodes, asked, profiles, lambda _: bundled)}


def test_names_outlast_renumbering():
    swapped = [replace(RIGHT, path=LEFT.path), replace(LEFT, path=RIGHT.path)]
    expected = {"usb-1": "camera-usb-1", "usb-2": "camera-usb-2"}
    assert names([LEFT, RIGHT], profiles=[ACME]) == names(swapped, profiles=[ACME]) == expected


def test_a_node_with_no_profile_is_named_for_its_driver_and_role():
    assert names([LEFT], asked=[LEFT]) == {"usb-1": "acme-video-capture"}


def test_a_borrowed_entry_excuses_and_expects_nothing():
    (borrowed,) = assign([LEFT], [LEFT], [], lambda _: [ACME])
    assert (borrowed.name, borrowed.known, borrowed.entry.expect) == ("camera", (), ())


def test_known_failures_stay_with_their_profiles_devices():
    other = replace(RIGHT, driver="other")
    ours, theirs = assign([LEFT, other], [LEFT, other], [ACME], lambda _: [])
    assert (ours.known, theirs.known) == (ACME.known, ())


def test_a_missing_device_is_an_error_unless_it_is_optional():
    absent = DeviceEntry("output", Match(role="video-output"))
    with pytest.raises(SetupError, match="No node matches output"):
        names([LEFT], profiles=[replace(ACME, devices=(ENTRY, absent))])
    lenient = replace(ACME, devices=(ENTRY, replace(absent, optional=True)))
    assert names([LEFT], profiles=[lenient]) == {"usb-1": "camera"}


def test_a_draft_loads_and_matches_only_its_own_nodes(tmp_path):
    path = tmp_path / "my camera.yaml"
    path.write_text(draft(path.stem, [NodeInfo(LEFT), NodeInfo(RIGHT)]))
    left, right = loader.load(str(path)).devices
    assert [matches(e.match, n) for e in (left, right) for n in (LEFT, RIGHT)] == [1, 0, 0, 1]


def test_two_profiles_may_not_disagree_on_a_module_option():
    one, two = (replace(ACME, modules=(Module("m", {"n": value}),)) for value in "12")
    assert wanted_modules(["m"], [one, one]) == [Module("m", {"n": "1"})]
    with pytest.raises(SetupError, match="different values of n"):
        wanted_modules([], [one, two])


def test_a_variant_of_a_module_takes_its_place_and_its_options():
    profile = Profile("p", None, modules=(Module("vimc", {"allocator": "1"}),))
    wanted = wanted_modules(["vimc-must-connect"], [profile])
    assert wanted == [Module("vimc-must-connect", {"allocator": "1"})]

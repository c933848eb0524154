"""arm64 guests: the bundle in three user spaces, and drivers on the SoC board."""

import json
import shlex
import subprocess
import zipfile

import pytest

from tests.commands import PROFILES, ROOT, v4l2probe
from tests.guest.outcomes import in_vm
from tests.mutants.mutant import mutants
from tests.mutants.trial import complaint
from v4l2probe import shipped, vm
from v4l2probe.check.index import bundled_checks
from v4l2probe.profile import loader
from v4l2probe.results import store
from v4l2probe.results.model import Status
from v4l2probe.targets.guest import environment, prepare
from v4l2probe.vm import userland
from v4l2probe.vm.cache import Cache, cache_root

pytestmark = pytest.mark.guest

# By the bits of a pointer and of a time_t: Debian's architecture and suite.
USERLANDS = {
    (64, 64): ("arm64", "trixie"),
    (32, 32): ("armhf", "bookworm"),
    (32, 64): ("armhf", "trixie"),
}
# Each structure with a time or a pointer that vivid takes with no frame buffer, and some whose
# alignment can differ.
CHECKS = {
    "v4l2_buffer": "streamon.timestamps_follow_the_clock",
    "v4l2_plane": "userptr.address_may_change",
    "v4l2_create_buffers": "create-bufs.adds_to_what_exists",
    "v4l2_event": "event.events_are_counted_and_timed",
    "v4l2_ext_controls": "ext-ctrls.all_values_come_in_one_call",
    "v4l2_ext_control": "ext-ctrls.string_lengths_are_enforced",
    "v4l2_edid": "edid.read",
    "v4l2_input": "input.enumeration",
    "v4l2_standard": "std.enumeration",
    "media_links_enum": "media.link_enumeration",
    "media_v2_topology": "media.topology_is_filled_in",
}
RECEIVERS = {"rkisp1": "rkisp1_mainpath", "rp1-cfe": "rp1-cfe-csi2-ch0", "imx7-csi": "csi capture"}
SIZES = (
    "from v4l2probe.uapi.abi import *; print(*(8 * ctypes.sizeof(t) for t in (pointer, time_t)))"
)


def python_of(programs, architecture):
    """The words that start it in a guest whose own programs are arm64's."""
    if architecture == "arm64":
        return [userland.PYTHON]
    libraries = programs.root / "usr/lib/arm-linux-gnueabihf"
    linker = libraries / "ld-linux-armhf.so.3"
    return [linker, "--library-path", libraries, programs.root / "usr/bin/python3"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Has a run for each user space. The bundle is unpacked and compiled here, to save time."""
    folder = tmp_path_factory.mktemp("arm")
    bundle, out = folder / "bundle", folder / "out"
    assert v4l2probe("bundle", "--out", folder / "v4l2probe.pyz").returncode == 0
    zipfile.ZipFile(folder / "v4l2probe.pyz").extractall(bundle)
    image = vm.prepare("latest", ["vivid"], print, arch="arm64")
    # With their clauses, only the modules of these checks are imported.
    ids = [id_ for id_ in bundled_checks() if id_.startswith((*CHECKS.values(), "time32."))]
    chosen = [f"--clause={bundled_checks()[id_][0].clauses[0]}" for id_ in ids]
    chosen += ["-k", " or ".join([*CHECKS.values(), "time32"])]
    lines = []
    for (bits, time_bits), (architecture, suite) in USERLANDS.items():
        programs = userland.fetch(architecture, Cache(cache_root(), print), suite)
        compiling = [
            *programs.host_python,
            "-m",
            "compileall",
            "-qq",
            bundle,
            ROOT / "tests/mutants",
        ]
        subprocess.run(compiling, check=False)
        python, place = python_of(programs, architecture), f"{vm.Guest.OUT}/{bits}-{time_bits}"
        run = [*python, "-m", "v4l2probe", "run", "--load-modules", "--out", place]
        run += ["--profile", PROFILES / "vivid-abi.yaml"]
        run += chosen
        run += ["--suite", ROOT / "tests/mutants/suite"] if (bits, time_bits) == (32, 32) else []
        lines.append(shlex.join(map(str, [*python, "-c", SIZES])) + f" >{place}.txt")
        lines.append(shlex.join(map(str, run)))
    command, env = ["sh", "-c", "\n".join(["cd /", *lines])], {"PYTHONPATH": f"{bundle}:{ROOT}"}
    console = folder / "console"
    with vm.Guest(image, command, out=out, console=console, env=env, cpus=1) as guest:
        assert guest.wait(900)
    print(console.read_text(errors="replace"))
    return out


def verdicts(folder, sizes, *, of_time32):
    run = store.load(folder / "{}-{}".format(*sizes))
    assert run.problems == ()
    results = (result for result in run.results if not result.id.startswith("pair."))
    return {r.key: r.status for r in results if r.id.startswith("time32.") == of_time32}


@pytest.mark.parametrize("sizes", USERLANDS, ids=str)
def test_the_user_spaces_differ_as_claimed(folder, sizes):
    assert (folder / "{}-{}.txt".format(*sizes)).read_text().split() == list(map(str, sizes))


@pytest.mark.parametrize("structure", CHECKS)
def test_each_structure_is_used_on_arm64(folder, structure):
    found = verdicts(folder, (64, 64), of_time32=False)

    statuses = {status for (_, id_), status in found.items() if id_.startswith(CHECKS[structure])}
    assert statuses - {Status.SKIP, Status.UNTESTED} == {Status.PASS}


@pytest.mark.parametrize("sizes", [(32, 32), (32, 64)], ids=str)
def test_armhf_gives_the_verdicts_of_arm64(folder, sizes):
    assert verdicts(folder, sizes, of_time32=False) == verdicts(folder, (64, 64), of_time32=False)


def test_the_checks_of_32_bit_time_pass_in_32_bit_programs(folder):
    wide, short, long = (verdicts(folder, sizes, of_time32=True) for sizes in USERLANDS)

    assert set(wide.values()) == {Status.SKIP}
    assert short == long
    assert {status for (name, _), status in short.items() if name != "vivid-media"} == {Status.PASS}


@pytest.mark.parametrize("bug", [bug for bug in mutants() if bug.bits == 32], ids=lambda b: b.name)
def test_a_mutant_of_32_bit_time_is_caught(folder, bug):
    assert complaint(store.load(folder / "32-32"), bug) == ""


@pytest.mark.long
def test_a_driver_binds_to_the_soc_board_and_its_jobs_end(tmp_path):
    checks = "streamoff.stays_stopped.capture or dmabuf.descriptor_may_change"

    outcome = in_vm(tmp_path, "--profile", "rga", "-k", checks)

    outcome.assert_complete()
    assert outcome.code == 0, outcome.output
    streams = outcome.result("rga", "streamoff.stays_stopped.capture-mplane-mmap")
    looks = outcome.result("rga", "dmabuf.descriptor_may_change.capture-mplane-dmabuf")
    assert (streams.status, looks.status) == (Status.PASS, Status.UNTESTED)
    assert "vm --arch arm64 --kernel latest" in " ".join(outcome.run.again)


@pytest.mark.long
def test_receivers_stream_with_no_profile(tmp_path):
    image, _ = prepare("latest", [], [loader.load(name) for name in RECEIVERS], print, "arm64")
    vm.byte_compile([shipped.SUITES], image.userland)
    script, console = ROOT / "tests/guest/inside/receivers.py", tmp_path / "console"
    command, env = [userland.PYTHON, str(script), json.dumps(RECEIVERS)], environment(image)

    with vm.Guest(image, command, out=tmp_path, console=console, env=env, cpus=1) as guest:
        assert guest.wait(900)

    assert guest.exit_code == 0, console.read_text(errors="replace")
    run = store.load(tmp_path / "run")
    assert run.profiles == ()
    streamed = [r.device for r in run.results if r.status is Status.PASS and r.intervals]
    assert streamed == [device.name for device in run.devices]
    assert len(streamed) == len(RECEIVERS)
    assert sum("set up: ov5648" in notice for notice in run.notices) == len(RECEIVERS)

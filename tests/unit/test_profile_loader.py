"""Finding profiles, and joining them with those that they extend."""

import dataclasses
import os
import re
from pathlib import Path

import pytest

from tests.unit.profile_texts import DEVICE, FULL
from v4l2probe import shipped
from v4l2probe.errors import SetupError
from v4l2probe.profile import loader, locations, model
from v4l2probe.profile.model import FormatChoice


def test_a_child_replaces_by_name_and_adds_the_rest(load):
    child = load(
        """
        schema: 1
        extends: base.yaml
        modules: [{name: vivid, options: {n-devs: 4}}, {name: vim2m}]
        devices: [{name: camera, format: {width: 64}}, {name: new, match: {path: /dev/x}}]
        known: [{check: b, reason: c}]
        """,
        base=FULL,
    )
    base = loader.load(str(child.source.with_name("base.yaml")))

    assert child.name == "board"
    assert [module.name for module in child.modules] == ["vivid", "vim2m"]
    assert list(child.modules[0].options.items())[:2] == [("n-devs", "4"), ("multiplanar", "1,2")]
    assert [device.name for device in child.devices] == ["camera", "output", "new"]
    assert child.devices[0] == dataclasses.replace(base.devices[0], format=FormatChoice(width=64))
    assert child.known == (*base.known, model.Known("b", "c"))


def test_a_misspelt_override_suggests_the_inherited_name(load):
    with pytest.raises(SetupError, match="did you mean 'camera'"):
        load("schema: 1\nextends: base.yaml\ndevices: [{name: camra}]", base=FULL)


def test_a_shared_parent_counts_once(load):
    left = "schema: 1\nextends: base.yaml\ndevices: [{name: camera, input: 5}]"
    right = "schema: 1\nextends: base.yaml"
    profile = load("schema: 1\nextends: [left.yaml, right.yaml]", left=left, right=right, base=FULL)

    assert (profile.devices[0].input, len(profile.known)) == (5, 1)


def test_cycles_and_towers_of_parents_are_refused(load):
    tower = {f"p{n}": f"schema: 1\nextends: [p{n + 1}.yaml, p{n + 1}.yaml]" for n in range(40)}
    with pytest.raises(SetupError, match="at most 16 files"):
        load("schema: 1\nextends: p0.yaml", **tower)
    with pytest.raises(SetupError, match=r"p0\.yaml:2: .*break the cycle"):
        load("schema: 1\nextends: p0.yaml", p0="schema: 1\nextends: ./board.yaml")


def test_a_bitstream_is_beside_the_file_that_names_it(load, tmp_path):
    (tmp_path / "sub").mkdir()
    (tmp_path / "sub/clip").touch()
    parent = {"sub/base": DEVICE + "bitstream: clip"}

    profile = load("schema: 1\nextends: sub/base.yaml", **parent)

    assert profile.devices[0].bitstream == tmp_path / "sub/clip"


def test_names_and_paths(tmp_path, monkeypatch):
    for name in ("vivid", "template", "my board"):
        (tmp_path / f"{name}.yaml").write_text("schema: 1")
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(SetupError, match="add a name"):
        loader.load(str(tmp_path / "my board.yaml"))
    (tmp_path / "my board.yaml").unlink()
    monkeypatch.setattr(shipped, "PROFILES", tmp_path)

    assert locations.bundled() == ("vivid",)
    assert loader.load("Vivid").source == tmp_path / "vivid.yaml"
    for given, message in {
        "vivd": "did you mean 'vivid'",
        "x" * 5000 + ".yaml": "no profile file",
        "a\0b": "no profile file",
        str(tmp_path): "not a regular file",
        str(tmp_path / "pipe"): "not a regular file",
    }.items():
        with pytest.raises(SetupError, match=message):
            loader.load(given)


@pytest.mark.parametrize("name", locations.bundled())
def test_bundled_profiles_load(name):
    assert loader.load(name).name == name


def test_the_template_loads_as_it_is_and_uncommented(load):
    template = (shipped.PROFILES / "template.yaml").read_text()
    body = template[template.index("schema: 1") :]

    assert load(template).devices[0].expect == ("streaming", "mmap")
    profile = load(re.sub("(?m)^( *)# (?!extends)", r"\1", body))
    assert profile.devices[0].pipeline.pads
    assert profile.known


def test_the_manual_names_every_key_and_value(load):
    pages = (Path(__file__).parents[2] / f"docs/{name}.md" for name in ("profiles", "pipelines"))
    manual = "".join(page.read_text() for page in pages)
    classes = [value for value in vars(model).values() if dataclasses.is_dataclass(value)]
    keys = {field.name.replace("_", "-") for kind in classes for field in dataclasses.fields(kind)}

    words = {*keys, *model.ROLES, *model.FEATURES, *model.LEVERS}
    assert {word for word in words if f"`{word}`" not in manual} == set()
    assert load(re.search("```yaml\n(.*?)```", manual, re.S)[1]).devices

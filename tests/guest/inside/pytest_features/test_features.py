"""A vendor's suite that uses pytest's own fixtures, marks and outcomes."""

import logging
import os

import pytest

from v4l2probe import checks, expect, untested_unless

feature = checks("feature.works")


@feature
def test_tmp_path(node, tmp_path):
    (tmp_path / "frame").write_bytes(b"abc")
    assert [path.stat().st_size for path in tmp_path.iterdir()] == [3]


@feature
def test_monkeypatch(monkeypatch):
    monkeypatch.setenv("ACME", "1")
    assert os.environ["ACME"] == "1"


@feature
def test_patch_is_undone():
    assert "ACME" not in os.environ


@feature
def test_caplog(caplog):
    logging.getLogger("acme").warning("hot")
    assert caplog.messages == ["hot"]


@feature
def test_capsys(capsys):
    print("hello")
    assert capsys.readouterr().out == "hello\n"


@feature
def test_own_fixture(card):
    assert card == b"vivid"


@feature
def test_values_are_shown(card):
    got = 3
    assert got == 4


@feature
def test_raises():
    with pytest.raises(OSError, match="never"):
        pass


@feature
def test_skip():
    pytest.skip("no lens")


@feature
@pytest.mark.skipif(True, reason="no flash")
def test_skip_mark():
    raise NotImplementedError


@feature
@pytest.mark.xfail(reason="erratum 7")
def test_xfail_mark():
    expect(False, "too dark")


@feature
def test_xfail():
    pytest.xfail("erratum 8")


@feature
@pytest.mark.xfail(reason="erratum 9")
def test_xfail_passes(node):
    assert not node.closed


@feature
@pytest.mark.xfail(reason="erratum 10", strict=True)
def test_strict_xfail_passes(node):
    assert not node.closed


@feature
@pytest.mark.xfail(reason="erratum 11")
def test_xfail_untested():
    untested_unless(False, "needs a lamp")


@feature
@pytest.mark.xfail(reason="erratum 12")
def test_xfail_with_a_typo():
    expect(os.no_such_thing, "")


@feature
def test_unknown_fixture(lamp):
    raise NotImplementedError


@feature
def test_breakpoint():
    breakpoint()


@feature
def test_skipped_subtest(subtests):
    with subtests.test():
        pytest.skip("no lens")
    expect(False, "too dark")


@feature
@pytest.mark.xfail(reason="erratum 11", strict=True)
def test_xfail_subtest(subtests):
    with subtests.test():
        expect(False, "too dark")


@feature
def test_options(request, cache, record_property):
    record_property("lens", cache.get("acme/lens", None))
    assert request.config.getoption("--thorough") is False

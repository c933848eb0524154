import pytest
import yaml

from v4l2probe.profile import document, loader


@pytest.fixture(params=["default", "pure-python"])
def load(request, tmp_path, monkeypatch):
    """Loads text as the file board.yaml, with each of PyYAML's parsers."""
    if request.param == "pure-python":
        monkeypatch.setattr(document, "_LOADER", yaml.SafeLoader)

    def load(text, **others):
        for name, content in {"board": text, **others}.items():
            data = content if isinstance(content, bytes) else content.encode()
            (tmp_path / f"{name}.yaml").write_bytes(data)
        return loader.load(str(tmp_path / "board.yaml"))

    return load

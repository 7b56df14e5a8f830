import pytest

from tests.web.serving import WORKS, Served


@pytest.fixture
def works(tmp_path):
    """A spec in a folder of its own."""
    path = tmp_path / "project" / "works.toml"
    path.parent.mkdir()
    path.write_text(WORKS, encoding="utf-8")
    return path


@pytest.fixture(scope="module")
def shared_server(tmp_path_factory):
    """For tests that leave nothing behind that another could trip on."""
    folder = tmp_path_factory.mktemp("served") / "project"
    folder.mkdir()
    (folder / "works.toml").write_text(WORKS, encoding="utf-8")
    with Served(folder, "works.toml") as server:
        yield server

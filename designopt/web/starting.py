"""What a new spec starts from: a blank plant, or a bundled example."""

import tomllib
from pathlib import Path

from designopt.bundle import bundled
from designopt.errors import Fault, InputError, quoted
from designopt.web.folder import Folder, Opened

_BLANK = """\
schema = 1
units = "SI"
rules = []

[flow]

[optimize]
practice = true

[[stage]]
name = "Stage 1"
"""


def blank(folder: Folder) -> Opened:
    """A plant with one empty stage, whose new tanks will follow usual practice."""
    return Opened(folder.free_name("plant.toml"), None, _BLANK)


def examples() -> list[dict[str, str]]:
    """The `id`, `title` and first sentence of each example."""
    listed = []
    for name, path in _examples().items():
        text = path.read_text("utf-8")
        data = tomllib.loads(text)
        if "stage" in data:
            comment = " ".join(line.lstrip("# ") for line in text.partition("\n#\n")[0].split("\n\n")[0].splitlines())
            listed.append({"id": name, "title": data.get("name", path.stem), "about": comment.partition(". ")[0]})
    return listed


def example(folder: Folder, name: str) -> Opened:
    """An example as a new spec. The files that it names are copied into the folder."""
    path = _examples().get(name)
    if path is None:
        raise InputError(Fault(f"there is no example called {quoted(name)}"))
    text = path.read_text("utf-8")
    for other in path.parent.iterdir():
        if other != path and other.is_file() and f'"{other.name}"' in text:
            text = text.replace(f'"{other.name}"', f'"{folder.store(other.name, other.read_bytes())}"')
    return Opened(folder.free_name(path.name), None, text)


def _examples() -> dict[str, Path]:
    root = bundled("examples")
    paths = sorted(root.rglob("*.toml"), key=lambda path: (len(path.parts), path))
    return {path.relative_to(root).as_posix(): path for path in paths}

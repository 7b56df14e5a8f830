"""Finding a file whose name is stored otherwise than it is typed."""

import os
import unicodedata
from pathlib import Path

from designopt.readers.confinement import require_within_bounds


def find_file(path: Path) -> Path:
    """The file or folder that a path means, or the path itself if there is none or it is not clear which.

    macOS stores "é" as two characters, a name pasted from a page may hold no-break spaces, and a spec written on
    Windows has backslashes. A name that exists exactly as given always wins.
    """
    return require_within_bounds(_find(require_within_bounds(path)))


def _find(path: Path) -> Path:
    try:
        if os.path.lexists(path):
            return path
        found = Path()
        for part in Path(str(path).replace("\\", "/")).parts:
            found = found / part if os.path.lexists(found / part) else _only_match(found, part)
    except (OSError, ValueError):
        return path
    return found


def is_litter(path: Path) -> bool:
    """Whether a system or an editor left this file beside a real one, as `._plant.toml` or `~$flows.xlsx`."""
    return path.name.startswith(("._", "~$", ".#", ".~lock."))


def _only_match(folder: Path, name: str) -> Path:
    wanted = _as_typed(name)
    matches = [entry for entry in folder.iterdir() if _as_typed(entry.name) == wanted]
    if len(matches) != 1:
        raise FileNotFoundError(name)
    return matches[0]


def _as_typed(name: str) -> str:
    composed = unicodedata.normalize("NFC", name)
    return "".join(" " if unicodedata.category(character) == "Zs" else character for character in composed)

"""A firm's own logo and templates, as a spec's [report] names them."""

import hashlib
from pathlib import Path
from typing import Literal

from designopt import limits
from designopt.checker.input_files import TEMPLATE_SUFFIXES
from designopt.errors import Fault, InputError, quoted
from designopt.reports.document import Logo
from designopt.spec.plant import Plant

# The bytes with which a picture of each format starts and ends.
_PICTURES: dict[Literal["png", "jpeg"], tuple[bytes, bytes]] = {
    "png": (b"\x89PNG\r\n\x1a\n", b"IEND"),
    "jpeg": (b"\xff\xd8\xff", b"\xff\xd9"),
}


def logo(plant: Plant) -> Logo | None:
    """The logo that the spec names, if any. Refuses a file that is no whole PNG or JPEG."""
    name = plant.report.logo
    if name is None:
        return None
    path = plant._source.folder / name
    try:
        if not path.is_file():
            raise _refusal(plant, "logo", "is not a file; give its path from the spec's folder")
        if path.stat().st_size > limits.DOCUMENT_BYTES:
            raise _refusal(plant, "logo", f"is over {limits.DOCUMENT_BYTES / 1e6:g} MB; save a smaller copy")
        content = path.read_bytes()
    except OSError as error:
        raise _refusal(plant, "logo", f"cannot be read ({error.strerror})") from None
    for kind, (start, end) in _PICTURES.items():
        if content.startswith(start):
            if end not in content:
                raise _refusal(plant, "logo", "is damaged or cut short; save it again")
            return Logo(kind, content)
    raise _refusal(plant, "logo", "is not a PNG or JPEG picture; save it as one")


def templates(plant: Plant) -> Path | None:
    """The folder of the firm's own templates, if the spec names one."""
    name = plant.report.templates
    if name is None:
        return None
    folder = plant._source.folder / name
    try:
        if folder.is_dir():
            return folder
    except OSError as error:
        raise _refusal(plant, "templates", f"cannot be read ({error.strerror})") from None
    raise _refusal(plant, "templates", "is not a folder; give its path from the spec's folder")


def require_apart(plant: Plant, path: Path) -> None:
    """Refuses a report in the folder of templates, where it could replace one or be taken for one by the next run."""
    target = path.resolve()
    folder = templates(plant) if target.suffix.lower() in TEMPLATE_SUFFIXES else None
    if folder and folder.samefile(target.parent):
        fix = "write it elsewhere, or give the templates a folder of their own"
        raise InputError(Fault(f"is in the folder that report.templates names; {fix}", str(path)))


def digests(plant: Plant) -> dict[str, str]:
    """The SHA-256 of the logo and of each template, by name: they can change what a report says."""
    picture, folder = logo(plant), templates(plant)
    contents = {str(plant.report.logo): picture.content} if picture else {}
    if folder:
        try:
            files = [path for path in sorted(folder.iterdir()) if path.suffix in TEMPLATE_SUFFIXES and path.is_file()]
            contents |= {f"{folder.name}/{path.name}": path.read_bytes() for path in files}
        except OSError as error:
            raise _refusal(plant, "templates", f"cannot be read ({error.strerror})") from None
    return {name: hashlib.sha256(content).hexdigest() for name, content in contents.items()}


def _refusal(plant: Plant, key: str, problem: str) -> InputError:
    return InputError(plant.fault(f"{quoted(getattr(plant.report, key))} {problem}", "report", key))

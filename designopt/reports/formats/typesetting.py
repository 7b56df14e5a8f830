"""Typst, which sets the PDF and draws the pictures of the Word report. It carries its own fonts."""

import os
import re
import socket
import tempfile
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import typst

from designopt.output import write_failure
from designopt.reports.document import Picture
from designopt.reports.graphics.svg import svg

_FONT = "Libertinus Serif"
# Beyond Latin, Greek, Cyrillic and the signs of mathematics, Typst's own fonts run out.
_NEEDS_SYSTEM_FONTS = re.compile("[^\u0000-\u04ff\u1d00-\u22ff]")
_PIXELS_PER_INCH = 288  # three to each pixel of a sketch
_ENVIRONMENT = threading.Lock()


@contextmanager
def no_downloads() -> Iterator[None]:
    """While it lasts, Typst can fetch no package, however a template spells its name.

    Typst has no such setting, but it obeys the proxy variables. They name a port that is held here and never listens.
    """
    with _ENVIRONMENT, socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        before = {name: os.environ.pop(name) for name in list(os.environ) if name.lower().endswith("_proxy")}
        os.environ["https_proxy"] = f"http://127.0.0.1:{closed.getsockname()[1]}"
        try:
            yield
        finally:
            del os.environ["https_proxy"]
            os.environ.update(before)


def typeset(source: str, files: Mapping[str, bytes], fonts: Path | None = None, **output: Any) -> Any:
    """What Typst makes of the source. It is given these files and no others, and no installed package."""
    try:
        with tempfile.TemporaryDirectory() as name:
            root, packages = Path(name, "report"), Path(name, "packages")
            for relative, content in {**files, "report.typ": source.encode()}.items():
                (root / relative).parent.mkdir(parents=True, exist_ok=True)
                (root / relative).write_bytes(content)
            return typst.compile(
                root / "report.typ",
                root=root,
                font_paths=[fonts] if fonts else [],
                ignore_system_fonts=not (fonts or _NEEDS_SYSTEM_FONTS.search(source)),
                package_path=packages,
                package_cache_path=packages,
                **output,
            )
    except OSError as error:
        raise write_failure("the temporary folder", error) from None


def picture_files(pictures: Sequence[Picture]) -> dict[str, bytes]:
    """Each picture as SVG, under the name by which a template asks for it."""
    return {f"figure-{one.number}.svg": svg(one.sketch, one.title, _FONT).encode() for one in pictures}


def as_png(pictures: Sequence[Picture]) -> list[bytes]:
    """Each picture as a PNG fine enough to print."""
    if not pictures:
        return []
    files = picture_files(pictures)
    # The letters of the pictures are put in a comment, since the source decides which fonts are loaded.
    rare = set(_NEEDS_SYSTEM_FONTS.findall(b"".join(files.values()).decode()))
    pages = (
        f'#page(width: auto, height: auto, margin: 0pt, image("{name}", width: {0.75 * picture.sketch.width}pt))'
        for name, picture in zip(files, pictures, strict=True)
    )
    drawn = typeset("\n".join((f"// {''.join(sorted(rare))}", *pages)), files, format="png", ppi=_PIXELS_PER_INCH)
    return drawn if isinstance(drawn, list) else [drawn]

"""One Markdown file. Its pictures are inside it, as references at the end."""

import base64
import re
from urllib.parse import quote

from designopt.checker.results import Result
from designopt.reports import branding
from designopt.reports.content.compose import compose
from designopt.reports.document import Picture, one_line
from designopt.reports.formats.templating import fill
from designopt.reports.graphics.svg import svg

# An underscore inside a word is no emphasis, and is left alone so that formulas read as plain text too.
_ACTIVE = re.compile(r"[\\`*\[\]|#~${}^]|(?<![^\W_])_|_(?![^\W_])|^[-+=:](?= |[-+=:])|:(?=//)|(?<=www)\.")
_LIST_NUMBER = re.compile(r"^(\d+)([.)])(?= |$)")
_ENTITY_START = re.compile(r"&(?! )")
_ENTITIES = str.maketrans({"<": "&lt;", ">": "&gt;"})


def render(result: Result) -> bytes:
    """The report as Markdown, in UTF-8."""
    text = fill(
        "report.md",
        compose(result),
        branding.templates(result.plant),
        escape,
        {"code": _code, "address": _address, "uri": _uri},
    )
    return re.sub(r"\n{3,}", "\n\n", text).encode()


def escape(text: str) -> str:
    r"""Text that Markdown prints as it is.

    >>> print(escape("*a* | <b> weir_length & &c;"))
    \*a\* \| &lt;b&gt; weir_length & &amp;c;
    """
    text = _ENTITY_START.sub("&amp;", text.strip())
    return _LIST_NUMBER.sub(r"\1\\\2", _ACTIVE.sub(r"\\\g<0>", text)).translate(_ENTITIES)


def _code(text: str) -> str:
    return f"`{text}`" if re.fullmatch(r"[\w./@+-]+", text) else escape(one_line(text))


def _address(url: str) -> str:
    return quote(url, safe=":/?#@&=+,;%")


def _uri(picture: Picture) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(svg(picture.sketch, picture.title).encode()).decode()

"""Edits TOML through tomlkit, which keeps the spelling and spacing of all that it does not change."""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import AoT

from designopt.readers.round_trip.changes import TreeEditor

_STRING_OR_COMMENT = re.compile(
    r'''"""(?>[^"\\]|\\[\s\S]|"(?!""))*+"{3,5}|''' + r"""'{3}[\s\S]*?'{3,5}|"(?>[^"\\\n]|\\.)*+"|'[^'\n]*+'|#.*"""
)
_REFUSALS = (TOMLKitError, ValueError, TypeError, LookupError)


class _Editor(TreeEditor):
    def can_edit(self, node: Any, old: Any, new: Any) -> bool:
        return not isinstance(node, AoT) or all(isinstance(item, dict) for item in new)


def drafts(text: str | None, old: dict[str, Any], new: dict[str, Any]) -> Iterator[str]:
    """TOML for the data `new`: first as an edit of `text`, which holds `old`, and then laid out afresh."""
    if text is not None:
        with suppress(*_REFUSALS):
            yield tomlkit.dumps(_Editor().edited(tomlkit.parse(text), old, new))
    with suppress(*_REFUSALS):
        yield tomlkit.dumps(new)


def text_spans(text: str) -> Iterator[tuple[int, int]]:
    """The start and end of each string, in characters."""
    return (found.span() for found in _STRING_OR_COMMENT.finditer(text) if not found[0].startswith("#"))

"""Writes changed data back into the text of a document, keeping its comments, layout and line ends.

The comments are lifted off the text, tomlkit or ruamel.yaml edits what is left, and each comment is put back beside
its key, wherever that now is. Those libraries alone would tie a comment to the entry before it, and delete it with that
entry. The new text is read again before it is returned, so it holds exactly the data that was asked for.
"""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from difflib import SequenceMatcher
from importlib import import_module
from typing import Any

from designopt.errors import Fault, InputError
from designopt.readers.documents import Syntax
from designopt.readers.round_trip.changes import new_locations, same
from designopt.readers.round_trip.comments import CommentedText
from designopt.readers.tree import Unreadable, settle

__all__ = ["LINE_END", "edit", "has_comments"]

LINE_END = re.compile(r"\r\r\n|\r\n|\r|\n")


def edit(text: str, syntax: Syntax, data: dict[str, Any], *, into: Syntax | None = None) -> str:
    """The document `text`, which must parse, changed to hold `data`; in another syntax if `into` names one.

    Every comment is kept, even that of a key which is removed, unless the new text is JSON, which has none.
    Raises InputError for data that the syntax cannot hold, such as a null in TOML.

    >>> print(edit('depth = "3 m"  # as built', "toml", {"depth": "4 m"}), end="")
    depth = "4 m"  # as built
    """
    into = into or syntax
    old_text = LINE_END.sub("\n", text)
    old = _parse(old_text, syntax)
    if into == syntax and same(old, data):
        return text
    for draft in _drafts(old_text, syntax, old, data, into):
        with suppress(Unreadable):
            if same(_parse(draft, into), data):
                return _with_line_ends(draft, text)
    raise InputError(Fault(f"these values cannot be written as {into.upper()}; save them in another format"))


def has_comments(text: str, syntax: Syntax) -> bool:
    """Whether a document has any comment."""
    return syntax != "json" and CommentedText(LINE_END.sub("\n", text), syntax).has_comments


def _parse(text: str, syntax: Syntax) -> Any:
    data = import_module(f"designopt.readers.{syntax}_syntax").parse(text)
    settle(data)
    return data


def _drafts(text: str, syntax: Syntax, old: dict[str, Any], new: dict[str, Any], into: Syntax) -> Iterator[str]:
    """Texts that should hold the new data, starting with the one that keeps most of the old layout."""
    if into == "json":
        yield _as_json(new, text if syntax == "json" else "{}")
        return
    writer = import_module(f"{__name__}.{into}_writer")
    source = CommentedText("" if syntax == "json" else text, into if syntax == "json" else syntax)
    moved = new_locations(old, new)
    for draft in writer.drafts(source.without_comments() if syntax == into else None, old, new):
        with suppress(Unreadable):
            _parse(draft, into)
            yield CommentedText(draft, into).with_comments_of(source, moved)


def _as_json(data: dict[str, Any], old_text: str) -> str:
    schema = json.loads(old_text).get("$schema")  # tells an editor where the schema is, and is no part of the data
    indent = re.search(r"\n([ \t]+)", old_text)
    whole = {"$schema": schema, **data} if schema else data
    return json.dumps(whole, indent=indent[1] if indent else 2, ensure_ascii=False) + "\n"


def _with_line_ends(text: str, original: str) -> str:
    """Each line that the original has ends as it did there, and the others as most of its lines do."""
    old_ends = LINE_END.findall(original)
    *lines, last = text.split("\n")
    ends = [max(dict.fromkeys(old_ends), key=old_ends.count, default="\n")] * len(lines)
    if len(set(old_ends)) > 1:
        for old, new, size in SequenceMatcher(None, LINE_END.split(original)[:-1], lines).get_matching_blocks():
            ends[new : new + size] = old_ends[old : old + size]
    return "".join(line + end for line, end in zip(lines, ends, strict=True)) + last

"""JSON: its data, the lines of its keys, and the fixes for the usual slips."""

import json
import re
from collections.abc import Iterator
from typing import Any

from designopt import limits
from designopt.errors import quoted
from designopt.readers.tree import CURLY_QUOTES, TOO_DEEP, TOO_LONG, Lines, Location, Unreadable, text_of_line

_TOKEN = re.compile(r'"(?>[^"\\]|\\.)*+"|[^\s,:\[\]{}"]+|[\n,\[\]{}]')


def parse(text: str) -> Any:
    """The data of a JSON text. Raises Unreadable for bad syntax or a key given twice."""

    def table(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        data = dict(pairs)
        if len(data) < len(pairs):
            raise _repeated(text)
        return data

    try:
        data = json.loads(text, object_pairs_hook=table)
    except json.JSONDecodeError as error:
        line = text_of_line(text, error.lineno)
        message = f"cannot read {quoted(line.strip())} as JSON, at column {error.colno}: {_fix(error)}"
        raise Unreadable(message, error.lineno) from None
    except RecursionError:
        raise Unreadable(TOO_DEEP) from None
    except ValueError:
        raise Unreadable(TOO_LONG) from None
    if isinstance(data, dict):
        data.pop("$schema", None)  # how an editor is told where the schema is
    return data


def _fix(error: json.JSONDecodeError) -> str:
    before, here = error.doc[: error.pos].rstrip()[-1:], error.doc[error.pos : error.pos + 1] or "\n"
    if "escape" in error.msg:
        return "a backslash starts an escape; write a path with /"
    if here in CURLY_QUOTES + "'":
        return 'use straight double quotes (")'
    if here in "/#":
        return "JSON has no comments; remove this one, or use TOML or YAML"
    if (before == "," and here in "]}") or "trailing comma" in error.msg:
        return "remove the comma after the last item"
    if here.isalpha():
        return 'keys, text, and a number with its unit go in double quotes: "depth": "4 m"'
    if not here.isprintable() and here not in "\n\t":
        return f"it has an invisible character (U+{ord(here):04X}); type the line again with plain spaces"
    return f"{error.msg.removesuffix(' at').lower()}; check its quotes, commas and brackets"


def _repeated(text: str) -> Unreadable:
    seen: set[Location] = set()
    for place, line in _places(text):
        if place in seen:
            return Unreadable(f"the key {quoted(place[-1])} is given twice; keep one", line)
        seen.add(place)
    return Unreadable("a key is given twice; keep one")


def lines(text: str) -> Lines:
    """The line of every key and list item of a document that parses."""
    return dict(_places(text))


def _places(text: str) -> Iterator[tuple[Location, int]]:
    path: list[str | int] = []
    line, starts_item = 1, False
    for found in _TOKEN.finditer(text):
        token = found[0]
        if token == "\n":
            line += 1
            continue
        if token in ("]", "}"):
            path.pop()
        elif starts_item:
            path[-1] = path[-1] + 1 if isinstance(path[-1], int) else json.loads(token)
            yield tuple(path), line
        if token in ("[", "{"):
            path.append(-1 if token == "[" else "")
            if len(path) > limits.NESTING:
                raise Unreadable(TOO_DEEP, line)
        starts_item = token in ("[", "{", ",")

"""TOML: its data, the lines of its keys, and the fixes for the usual slips."""

import re
import tomllib
from collections.abc import Iterator
from typing import Any

from designopt import limits
from designopt.errors import quoted
from designopt.readers.tree import (
    CURLY_QUOTES,
    TOO_DEEP,
    TOO_LONG,
    Lines,
    Location,
    Unreadable,
    line_at,
    text_of_line,
)

_STRING = r""" "(?>[^"\\\n]|\\.)*+" | '[^'\n]*+' """
# tomllib's time and memory grow with the square of a dotted key's length, and steeply with a number's.
_DEEP_KEY = re.compile(rf"[\n\[{{,](?:[ \t]*+(?:[\w-]++|{_STRING})[ \t]*+\.){{{limits.NESTING}}}", re.VERBOSE)
_DOTTED_KEY = re.compile(rf"[\n\[{{,](?>[ \t.]++|[\w-]++|{_STRING})++[=\]]", re.VERBOSE)
_MOST_DOTS = limits.YAML_NODES // 4  # each makes a table, which takes a kilobyte
_LONG_NUMBER = re.compile(r"[^0-9a-fA-F_][0-9a-fA-F_]{4000}")
_TOKEN = r'''"""(?>[^"\\]|\\[\s\S]|"(?!""))*+"{3,5}|''' + rf"'''[\s\S]*?'{{3,5}}|{_STRING}|\#.*|[\w+-]+|\S|\n"
# In "data\new.csv" TOML sees a line feed, and says nothing.
_ESCAPED_PATH = re.compile(r'"[^"\n\\]*+(?>\\[btnfr][^"\n\\]*+)++(?i:(?<=\.csv|\.tsv|\.txt|\.xls)|(?<=\.xlsx|\.toml))"')
_PATH_FIX = "a backslash inside double quotes starts an escape; write the path with / or put it in 'single quotes'"


def parse(text: str) -> Any:
    """The data of a TOML text. Raises Unreadable for bad syntax or a text beyond the limits."""
    for pattern, message in ((_DEEP_KEY, TOO_DEEP), (_LONG_NUMBER, TOO_LONG)):
        if found := pattern.search("\n" + text):
            raise Unreadable(message, line_at(text, found.start()))
    if text.count(".") > _MOST_DOTS and sum(key.count(".") for key in _DOTTED_KEY.findall(text)) > _MOST_DOTS:
        raise Unreadable(f"has more than the limit of {_MOST_DOTS:,} dots in its keys; is it the file you meant?")
    try:
        data = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise _explained(str(error), text) from None
    except RecursionError:
        raise Unreadable(TOO_DEEP) from None
    except ValueError:
        raise Unreadable(TOO_LONG) from None
    if "\\" in text:
        for token in re.finditer(_TOKEN, text, re.VERBOSE):
            if _ESCAPED_PATH.fullmatch(token[0]):
                raise Unreadable(_PATH_FIX, line_at(text, token.start()))
    return data


def _explained(error: str, text: str) -> Unreadable:
    reason, _, place = error.rpartition(" (at ")
    found = re.match(r"line (\d+)", place)
    number = int(found[1]) if found else text.rstrip().count("\n") + 1
    line = text_of_line(text, number).strip(" \t")
    fix = _fix(reason, line) or f"{reason[:1].lower()}{reason[1:100]}; check its quotes, commas and brackets"
    return Unreadable(f"cannot read {quoted(line)} as TOML: {fix}", number)


def _fix(reason: str, line: str) -> str | None:
    key, _, value = (part.strip() for part in line.partition("="))
    value = value.partition(" #")[0].strip()
    bare = re.sub(_STRING + r"|\#.*", "", line, flags=re.VERBOSE)
    if re.search("overwrite|twice|Duplicate|redefine|mutate", reason):
        if line.startswith("["):
            return "this table is given twice; keep one, or use [[double brackets]] for each of several"
        return "this key is given twice in its table; keep one, or add the heading that is missing above it"
    if value.startswith('"') and value.endswith('""') and value.count('"') == 3:
        return f'the inch mark ends the text early; write {key} = "{value[1:-2]}\\"" or "12 ft 6 in"'
    if "\\" in value and re.search("escape|hex|Unicode", reason):
        return _PATH_FIX
    if any(mark in bare for mark in CURLY_QUOTES):
        return 'it has curly quotes, as a word processor types them; use straight ones (")'
    if odd := next((c for c in bare if not c.isprintable() and c != "\t"), None):
        return f"it has an invisible character (U+{ord(odd):04X}); type the line again with plain spaces"
    if value.lower() in ("true", "false", "yes", "no"):
        return "write true or false, in lower case"
    if re.fullmatch(r"-?\d*[,.]\d*|0\d+", value):
        return "write a number as 0.5 or 1200: a digit on each side of the point, no comma and no leading zero"
    if value and value[0] not in "\"'[{":
        return f"text, and a number with its unit, go in quotes: {key} = {quoted(value)}"
    if "=" not in bare and re.match(r"[\w-]+\s*:", line):
        return "write key = value, or name the file .yaml if it is YAML"
    if "=" in line and not value:
        return "the value is missing; give one or remove the line"
    return None


def lines(text: str) -> Lines:
    """The line of every key and list item of a document that parses."""
    return _Locator(text).scan()


class _Locator:
    def __init__(self, text: str) -> None:
        self.tokens: Iterator[re.Match[str]] = re.finditer(_TOKEN, text, re.VERBOSE)
        self.token, self.line = "", 1
        self.found: Lines = {}
        self.last_item: dict[Location, int] = {}

    def scan(self) -> Lines:
        table: Location = ()
        while self.advance():
            if self.token == "[":
                table = self.heading()
            elif self.token != "\n":
                self.pair(table)
        return self.found

    def advance(self) -> str:
        self.line += self.token.count("\n")
        self.token = next((found[0] for found in self.tokens if found[0][0] != "#"), "")
        return self.token

    def keys(self) -> list[str]:
        keys = []
        while self.token not in ("=", "]", ""):
            if self.token != ".":
                keys.append(tomllib.loads(f"k={self.token}")["k"] if self.token[0] in "\"'" else self.token)
            self.advance()
        return keys

    def heading(self) -> Location:
        repeated = self.advance() == "["
        if repeated:
            self.advance()
        keys = self.keys()
        place: Location = ()
        for depth, key in enumerate(keys, 1):
            place = (*place, key)
            self.found.setdefault(place, self.line)
            if repeated and depth == len(keys):
                self.last_item[place] = self.last_item.get(place, -1) + 1
            if place in self.last_item:
                place = (*place, self.last_item[place])
        self.found[place] = self.line
        if repeated:
            self.advance()
        return place

    def pair(self, place: Location) -> None:
        for key in self.keys():
            place = (*place, key)
            self.found.setdefault(place, self.line)
        self.advance()
        self.value(place)

    def value(self, place: Location) -> None:
        """Stops on the token after the value."""
        if self.token in ("[", "{"):
            self.items(place, listed=self.token == "[")
        while self.token not in (",", "]", "}", "\n", ""):
            self.advance()

    def items(self, place: Location, listed: bool) -> None:
        index = 0
        self.advance()
        while self.token not in ("]", "}", ""):
            if self.token in (",", "\n"):
                self.advance()
            elif listed:
                self.found[(*place, index)] = self.line
                self.value((*place, index))
                index += 1
            else:
                self.pair(place)
        self.advance()

"""YAML, built from the parser's events so that nothing is constructed, guessed or expanded without limit."""

import re
from typing import Any

import yaml

from designopt import limits
from designopt.errors import quoted
from designopt.readers.tree import CURLY_QUOTES, TOO_DEEP, Lines, Location, Unreadable, text_of_line

_WORDS = {"true": True, "false": False, "null": None, "~": None, "": None}
_NUMBER = re.compile(r"-?\d{1,18}(\.\d{1,20})?(e[+-]\d{1,3})?", re.ASCII)
_TEXT_TAGS = ("!", "tag:yaml.org,2002:str")
_CHARACTERS_A_NODE = 100  # long text counts for more, or aliases could repeat it without limit


def parse(text: str) -> Any:
    """The data of a YAML text of one document. Raises Unreadable for bad syntax or a key given twice."""
    return _Builder(text).document()


def lines(text: str) -> Lines:
    """The line of every key and list item of a document that parses."""
    builder = _Builder(text)
    builder.document()
    return builder.found


def plain_value(text: str) -> Any:
    """What an unquoted value means. A number stays text unless it prints back as it was typed.

    >>> [plain_value(text) for text in ("No", "TRUE", "4.1", "4.10", "007", "1:30", "2014-01-01")]
    ['No', True, 4.1, '4.10', '007', '1:30', '2014-01-01']
    """
    if text.lower() in _WORDS:
        return _WORDS[text.lower()]
    if found := _NUMBER.fullmatch(text):
        number = float(text) if found[1] or found[2] else int(text)
        if str(number) == text:
            return number
    return text


class _Builder:
    def __init__(self, text: str) -> None:
        self.text = text
        self.anchors: dict[str, tuple[Any, int]] = {}
        self.nodes = 0
        self.found: Lines = {}
        self.events: Any = yaml.parse(text, Loader=getattr(yaml, "CSafeLoader", yaml.SafeLoader))

    def document(self) -> Any:
        data = None
        try:
            for event in self.events:
                if isinstance(event, yaml.NodeEvent) and (value := self.node(event, ())) is not None:
                    if data is not None:
                        raise Unreadable("holds a second document after ---; give each its own file", _line(event))
                    data = value
        except yaml.YAMLError as error:
            raise _explained(error, self.text) from None
        return {} if data is None else data

    def node(self, event: Any, place: Location) -> Any:
        if isinstance(event, yaml.AliasEvent):
            return self.alias(event)
        if len(place) > limits.NESTING:
            raise Unreadable(TOO_DEEP, _line(event))
        if event.tag and event.tag not in _TEXT_TAGS:
            raise Unreadable("a value that starts with ! is a tag; remove it, or put the value in quotes", _line(event))
        before = self.nodes
        self.count(1, event)
        if isinstance(event, yaml.ScalarEvent):
            value = self.scalar(event)
        else:
            value = self.mapping(place) if isinstance(event, yaml.MappingStartEvent) else self.sequence(place)
        if event.anchor:
            self.anchors[event.anchor] = value, self.nodes - before
        return value

    def count(self, nodes: int, event: Any) -> None:
        self.nodes += nodes
        if self.nodes > limits.YAML_NODES:
            message = f"has more than the limit of {limits.YAML_NODES:,} values with its aliases expanded; use fewer"
            raise Unreadable(message, _line(event))

    def alias(self, event: Any) -> Any:
        if event.anchor not in self.anchors:
            message = (
                f"the alias {quoted(event.anchor)} has no finished anchor above it; if it is text, put it in quotes"
            )
            raise Unreadable(message, _line(event))
        value, nodes = self.anchors[event.anchor]
        self.count(nodes, event)
        return value

    def scalar(self, event: Any) -> Any:
        text = event.value
        self.count(len(text) // _CHARACTERS_A_NODE, event)
        if event.style or event.tag:
            return text
        # Curly quotes from a word processor are no quotes to YAML, but were meant as such.
        if len(text) > 1 and text[0] in CURLY_QUOTES and text[-1] in CURLY_QUOTES:
            return text[1:-1]
        return plain_value(text)

    def sequence(self, place: Location) -> list[Any]:
        items: list[Any] = []
        while not isinstance(event := next(self.events), yaml.SequenceEndEvent):
            self.found[(*place, len(items))] = _line(event)
            items.append(self.node(event, (*place, len(items))))
        return items

    def mapping(self, place: Location) -> dict[str, Any]:
        table: dict[str, Any] = {}
        while not isinstance(event := next(self.events), yaml.MappingEndEvent):
            if not isinstance(event, yaml.ScalarEvent):
                raise Unreadable("a key must be a word; write key: value", _line(event))
            key = event.value
            if key in table:
                raise Unreadable(f"the key {quoted(key)} is given twice; keep one", _line(event))
            self.found[(*place, key)] = _line(event)
            table[key] = self.node(next(self.events), (*place, key))
        for shared in merged if isinstance(merged := table.pop("<<", []), list) else [merged]:
            if not isinstance(shared, dict):
                raise Unreadable("<< takes the alias of a table", self.found[(*place, "<<")])
            table = {**shared, **table}
        return table


def _line(event: Any) -> int:
    return int(event.start_mark.line) + 1


def _explained(error: yaml.YAMLError, text: str) -> Unreadable:
    mark = getattr(error, "problem_mark", None)
    if mark is None:
        control = re.search(r"[\x00-\x08\x0b-\x1f\x7f-\x84\x86-\x9f\ufffe\uffff]", text)
        number = text.count("\n", 0, control.start()) + 1 if control else None
        return Unreadable("has a control character, which YAML does not allow; remove it", number)
    problem, context = str(getattr(error, "problem", "")), str(getattr(error, "context", ""))
    if "nesting depth" in problem:
        return Unreadable(TOO_DEEP, mark.line + 1)
    if "simple key" in context or "end of stream" in problem or '""' in text_of_line(text, mark.line):
        mark = getattr(error, "context_mark", None) or mark
    line = text_of_line(text, mark.line + 1)
    if "\t" in line[: len(line) - len(line.lstrip())]:
        fix = "indent with spaces, not tabs"
    elif "\\" in line and "quoted scalar" in context:
        fix = "a backslash inside double quotes starts an escape; write the path with / or leave out the quotes"
    elif line.rstrip().endswith('""'):
        fix = "the inch mark ends the text early; leave out the outer quotes, or write 12 ft 6 in"
    elif re.match(r"\s*[\w-]+\s*=", line):
        fix = "write key: value, or name the file .toml if it is TOML"
    else:
        fix = f"{problem[:100]}; check the indentation, and put text that has a colon in quotes"
    return Unreadable(f"cannot read {quoted(line.strip())} as YAML: {fix}", mark.line + 1)

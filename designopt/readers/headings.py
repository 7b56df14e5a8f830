"""What a column's heading names, and the unit that it gives."""

import re
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import product

from designopt import limits
from designopt.units import DIMENSIONLESS, Kind, UnitError, kinds, parse_unit
from designopt.units.text import plain

_BRACKETED = re.compile(r"[(\[{]((?:[^()\[\]{}]|[({][^(){}]*[)}])*)[)\]}]")
_UNIT_START = re.compile(r"(?<=[ _,:/.-])[^ _,:]|(?<=[a-z])[A-Z]|/")
_ANALYTE = re.compile(r" ?(?<![a-z])(?:as \w+|tss|mlss|ss)\b", re.IGNORECASE)
_PERCENT = re.compile(r"%|(?<![a-z])(?:per ?cent(?:age)?|pct)(?![a-z])", re.IGNORECASE)
# Beside a unit, these change what it means.
_SCALE = re.compile(r"[x*] ?10|000|10\^|\b100s|hundreds|thousand|million|\bimp(?:erial)?\b|\buk\b", re.IGNORECASE)
# The forms of a scale that are no part of a tag, as FIT-1000 is.
_TIMES = r"(?<![a-z])[x*/] ?1(?:0+|,000)\b|(?:\(|\bin )1,?000|\b1,?000s\b|'000|10\^|thousand|hundreds"
_THOUSANDS = re.compile(r"^(?:1[, ]?000|10\^3)(?:s|'s)?[ *·]+(?:of )?(?=[a-zA-Z])")
# A heading with one of these words is about something else, however like the name it is.
_OTHER = re.compile(
    r"\b(?:initial|cum|cumulative|finer|coarser|passing|than|total[a-z]+|max|maximum|min|minimum|peak|ras|was|return"
    r"|recycle|waste|sludge|air|bypass|design|limit|blank|background|std|sd|error|log|ln|ratio|volatile|dissolved)\b"
)

NAMED, SYMBOL, LOOSE = 3, 2, 1


@dataclass(frozen=True)
class Wanted:
    """A column that is looked for. Its other names and its symbols are separated by commas."""

    key: str
    kind: Kind | None = None
    names: str = ""
    symbols: str = ""
    loose: bool = False  # whether a longer heading with a name in it will do, with a warning

    @cached_property
    def phrases(self) -> list[str]:
        """The key and the other names, each as lower-case words joined by spaces."""
        return [" ".join(words(name)) for name in (self.key, *self.names.split(",")) if name.strip()]

    @cached_property
    def closeness(self) -> dict[str, int]:
        """By each name without its spaces. Two names may stand together, as in "Time, t"."""
        names = [phrase.replace(" ", "") for phrase in self.phrases]
        symbols = self.symbols.replace(",", " ").split()
        pairs = [first + second for first in names for second in names + symbols] if self.kind else []
        return dict.fromkeys(symbols, SYMBOL) | dict.fromkeys(names + pairs, NAMED)


@dataclass(frozen=True)
class Heading:
    """How closely a heading matches a wanted column (NAMED, SYMBOL or LOOSE), and the unit that it gives."""

    closeness: int
    unit: str  # as written; empty if there is none
    has_unit: bool  # whether that is a unit of the kind wanted

    @property
    def rank(self) -> tuple[int, bool]:
        """A sort key that is higher for a better match."""
        # A lone letter counts for little without its unit: T may be a time or a temperature.
        if self.closeness == SYMBOL and not self.has_unit:
            return LOOSE, False
        return self.closeness, self.has_unit and self.closeness == LOOSE


def tidy(text: str) -> str:
    """A cell's text with plain spaces and marks, or "" if it is too long to be a heading."""
    return plain(text) if len(text) <= limits.QUANTITY_CHARACTERS else ""


def words(text: str) -> list[str]:
    """The runs of letters and digits in a text, in lower case."""
    return re.findall(r"[^\W_]+", text.lower())


def phrase(text: str) -> str:
    """The words of a cell's text, in lower case and one space apart, to match against."""
    return " ".join(words(tidy(text)))


def unit_in(text: str, kind: Kind) -> str | None:
    """The text as a unit of this kind that the parser reads, if it is one: "mg TSS/L" and "mg_L" are "mg/L"."""
    text = _ANALYTE.sub("", text).strip(" ,:*")
    if kind.dimension == DIMENSIONLESS:
        return "%" if _PERCENT.search(text) else "-" if text.strip("()[]").lower() in ("-", "fraction") else None
    for candidate in dict.fromkeys((text, text.removeprefix("in "), text.replace("_", "/"), text.replace("_", " "))):
        try:
            parse_unit(candidate, kind)
        except UnitError:
            continue
        return candidate
    return None


@lru_cache(maxsize=4096)
def read_heading(text: str, wanted: Wanted) -> Heading | None:
    """None if the text is not a heading of the wanted column.

    >>> from designopt.units import kinds
    >>> [read_heading(text, Wanted("time", kinds.TIME)).unit for text in ("Time [h]", "TIME, min", "time_in_s")]
    ['h', 'min', 's']
    """
    text = tidy(text)
    if not _may_name(text, wanted):
        return None
    name, unit, has_unit = _split(text, wanted)
    if has_unit and _SCALE.search(name):
        return Heading(LOOSE, text, False) if mentions(name, wanted) else None
    if wanted.kind and not has_unit and (_OTHER.search(unit.lower()) or "total" in unit.lower()):
        return None
    if closeness := wanted.closeness.get("".join(words(name))):
        return Heading(closeness, unit, has_unit)
    if wanted.loose and mentions(name, wanted) and not _OTHER.search(" ".join(words(name))):
        return Heading(LOOSE, unit, has_unit)
    return None


def mentions(text: str, wanted: Wanted) -> bool:
    """Whether the text has one of the wanted column's names in it, as whole words."""
    spaced = f" {' '.join(words(text))} "
    return any(f" {phrase} " in spaced for phrase in wanted.phrases)


def unit_of(text: str, wanted: Wanted, *, sure: bool = False) -> str:
    """The unit in a heading that need not name the column. Unless `sure`, anything in brackets is taken for one."""
    _, unit, has_unit = _split(tidy(text), wanted) if text else ("", "", False)
    if wanted.kind and not has_unit and text and (whole := unit_in(tidy(text), wanted.kind)):
        return whole
    return unit if has_unit or not sure else ""


def name_of(text: str, wanted: Wanted) -> str:
    """A heading without its unit, if that is of the kind wanted."""
    name, _, has_unit = _split(tidy(text), wanted)
    return name if has_unit else tidy(text)


def is_called(text: str, name: str) -> bool:
    """Whether a heading is this name, in any letter case, with or without a unit after it."""
    heading, wanted = tidy(text), words(tidy(name))
    if not wanted or words(heading)[: len(wanted)] != wanted:
        return False
    if wanted in (words(heading), words(_BRACKETED.sub(" ", heading))):
        return True
    starts = (start.start() for start in _UNIT_START.finditer(heading))
    return any(words(heading[:at]) == wanted and _is_compound_unit(heading[at:]) for at in starts)


def is_about_other(text: str) -> bool:
    """Whether a heading has a word that makes it another thing than its name says, as "return" does to "flow"."""
    return bool(_OTHER.search(" ".join(words(text))))


def is_scaled(text: str) -> bool:
    """Whether a heading says that its numbers are in thousands or the like, which changes what a unit means."""
    return bool(re.search(_TIMES, tidy(text), re.IGNORECASE))


def _is_compound_unit(text: str) -> bool:
    """Whether this is a unit of flow or of concentration. A lone letter may be a unit, or the name of a train."""
    return any(unit_in(text, kind) for kind in (kinds.FLOW, kinds.CONCENTRATION))


def _may_name(text: str, wanted: Wanted) -> bool:
    """A quick test that spares most cells the search for a unit."""
    parts = words(text)
    joined = "".join(parts)
    if any("".join(parts[:count]) in wanted.closeness for count in (1, 2)):
        return True
    return any(phrase.replace(" ", "") in joined for phrase in wanted.phrases)


def _split(text: str, wanted: Wanted) -> tuple[str, str, bool]:
    """The name, the unit, and whether the unit is of the kind wanted."""
    kind = wanted.kind
    if kind and kind.dimension == DIMENSIONLESS and _PERCENT.search(text):
        return _PERCENT.sub(" ", text), "%", True
    groups = list(_BRACKETED.finditer(text))
    for group in reversed(groups):
        if kind and (unit := unit_in(_THOUSANDS.sub("thousand ", group[1]) if kind == kinds.FLOW else group[1], kind)):
            return f"{text[: group.start()]} {text[group.end() :]}", unit, True
    if "".join(words(text)) in wanted.closeness and "/" not in text:
        return text, "", False
    # A logger may put its serial number in brackets after the unit.
    ends = [len(text), *(group.start() for group in groups[-1:] if "S/N" in group[1])]
    for end, start in product(ends, _UNIT_START.finditer(text)) if kind and kind.dimension != DIMENSIONLESS else ():
        if kind and (unit := unit_in(text[start.start() : end], kind)):
            return re.sub(r"(?i)[ _]in[ _]$", "", text[: start.start()]), unit, True
    if groups:
        return f"{text[: groups[-1].start()]} {text[groups[-1].end() :]}", groups[-1][1], False
    name, _, unit = text.partition(",")
    return name, unit.strip(), False

"""A value and its limits, with enough digits that they look equal only if they are."""

from dataclasses import dataclass

from designopt.checker.results import Finding
from designopt.rules.rule import Side, limit_words
from designopt.units import System, show, show_apart

_SIGNS = {"at least": "≥", "above": ">", "at most": "≤", "below": "<", "a multiple of": "multiple of"}


@dataclass(frozen=True)
class Comparison:
    """A finding's value and limits as text, in the spec's units."""

    value: str
    signs: tuple[str, ...]  # "≤ 40 m/d"
    words: str  # "at most 40 m/d"


def limit_sign(side: Side, strict: bool) -> str:
    """The sign of a limit, such as "≥"."""
    return _SIGNS[limit_words(side, strict)]


def comparison(finding: Finding, system: System) -> Comparison:
    """A finding's value, and its limits in signs and in words; each is empty where there is none."""
    kind = finding.kind
    value = None if finding.value is None else kind.from_json(finding.value)
    sides: dict[Side, float | None] = {"min": finding.min, "max": finding.max, "multiple_of": finding.multiple_of}
    values, signs, words = [], [], []
    for side, reported in sides.items():
        if reported is None:
            continue
        limit, strict = kind.from_json(reported), side in (finding.strict or ())
        text = show(limit, kind, system)
        if value is not None:
            nearest = round(value / limit) * limit if side == "multiple_of" and limit else limit
            shown, apart = show_apart(value, nearest, kind, system)
            values.append((abs(value - nearest), shown))
            text = text if side == "multiple_of" else apart
        signs.append(f"{limit_sign(side, strict)} {text}")
        words.append(f"{limit_words(side, strict)} {text}")
    if values:
        _, shown = min(values)  # with the digits that the nearest limit needs
    else:
        shown = "" if value is None else show(value, kind, system)
    return Comparison(shown, tuple(signs), " and ".join(words))

"""Numbers as they are written: decimal marks, thousands separators, fractions, powers of ten and words."""

import math
import re
from dataclasses import dataclass
from typing import Literal

from designopt.errors import quoted
from designopt.units.errors import AmbiguousNumber, Unreadable
from designopt.units.text import plain

Mark = Literal[".", ","]


@dataclass(frozen=True)
class Numeral:
    """A number as English reads it. `other` is its second reading, if it has one: 1.5 for 1,500 and 1500 for 1.500."""

    value: float
    other: float | None = None

    def signed(self, sign: int) -> "Numeral":
        """Both readings multiplied by a sign, 1 or -1. Zero stays positive."""
        return Numeral(sign * self.value + 0.0, None if self.other is None else sign * self.other)


_FRACTION = re.compile(r"(?:([0-9]+)(?: ?- ?| and | ))?([0-9]+) ?/ ?([0-9]+)(?![0-9]|[.,][0-9])")
_DIGITS = re.compile(
    r"[.,]?[0-9]+(?:(?:[.,]|·(?!10\^))[0-9]+|(?:, |[ _]|'(?!...\"))[0-9]{3}(?![0-9]))*(?:\.(?![0-9.]))?"
)
_POWER = r"(?:\^|\*\*) ?[({]? ?([-+]?[0-9]+)(?: ?[)}])?"
_EXPONENT = re.compile(rf"[eE]([-+]?[0-9]+)| ?[xX*·] ?10 ?{_POWER}")
_POWER_OF_TEN = re.compile(rf"10 ?{_POWER}")
_LOST_POWER = re.compile(r" ?[xX*] ?10(-?[0-9]{1,2})(?![0-9])")
_TWO_READINGS = re.compile(r"(?!0+[.,])[0-9]{1,3}[.,][0-9]{3}")
# 1250,000 and 12,0000 are likelier to be mistyped thousands than decimals, and would be read far too small.
_MISGROUPED = re.compile(r"[1-9][0-9]{3,},[0-9]{2}0|[1-9][0-9]*,[0-9]+000")
# Thousands in threes, or in the Indian way, with one separator throughout.
_GROUPED = re.compile(r"[1-9][0-9]{0,2}([., '_])[0-9]{3}(?:\1[0-9]{3})*|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}")
_SIMPLE = re.compile(r"-?[0-9]{1,30}(?:\.(?:[0-9]{1,2}|[0-9]{4,30}))?")
_WORD = re.compile(r"([a-z]+)(?:[- ]([a-z]+))?", re.IGNORECASE | re.ASCII)
_BELOW_TWENTY = (
    "zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen sixteen seventeen "
    "eighteen nineteen"
)
_TENS = "twenty thirty forty fifty sixty seventy eighty ninety"
_WORDS = {word: n for n, word in enumerate(_BELOW_TWENTY.split())}
_WORDS |= {word: 10 * n for n, word in enumerate(_TENS.split(), start=2)}


def parse_number(text: str, *, decimal: Mark | None = None) -> float:
    """A number alone, as in a table's cell. `decimal` is the table's decimal mark, if that is known.

    >>> parse_number("1.234,5"), parse_number("1,500", decimal=",")
    (1234.5, 1.5)
    """
    if _SIMPLE.fullmatch(text) and (decimal != "," or "." not in text):
        return float(text) + 0.0
    try:
        numeral, rest = split_number(plain(text), decimal)
        if rest.strip():
            raise Unreadable("is not a plain number; write one number, such as 12.5")
    except Unreadable as cause:
        raise cause.about(text) from None
    if numeral.other is not None:
        raise AmbiguousNumber(f"{quoted(text)} {two_readings(numeral)}")
    return numeral.value


def two_readings(numeral: Numeral, unit: str = "") -> str:
    """The reason why a number such as 1,500 is refused, with the two clear ways to write it."""
    assert numeral.other is not None
    first, second = (f"{unambiguous(f'{number:g}')} {unit}".strip() for number in (numeral.value, numeral.other))
    return f"is ambiguous, as its mark may be decimal or may group thousands; write {first} or {second}"


def unambiguous(digits: str) -> str:
    """The same number with a fourth decimal, where three could be taken for thousands."""
    return digits + "0" if _TWO_READINGS.fullmatch(digits.lstrip("-")) else digits


def split_number(text: str, decimal: Mark | None, *, ratio: bool = False) -> tuple[Numeral, str]:
    """The number at the start of a text that has been through `plain`, and the rest of the text.

    Only common fractions such as 3/8 are accepted, unless `ratio` is set: then 5/2 is too. Raises Unreadable.
    """
    sign = -1 if text.startswith("-") else 1
    if text.startswith(("-", "+")):
        text = text[1:].lstrip()
    numeral, rest = _read_fraction(text, ratio) or _read_decimal(text, decimal) or _read_words(text)
    if not math.isfinite(numeral.value):
        raise Unreadable("is too large to be a number; check its exponent")
    return numeral.signed(sign), rest


def _read_fraction(text: str, ratio: bool) -> tuple[Numeral, str] | None:
    found = _FRACTION.match(text)
    if not found:
        return None
    whole, numerator, denominator = (int(part or 0) for part in found.groups())
    # 101/2 is likelier to be 10 1/2 without its space, and 10/12 a date or a pair, than either is to be a fraction.
    common = 0 < numerator < denominator and denominator in (2, 3, 4, 5, 8, 10, 16, 32, 64)
    if not (common or (ratio and denominator and not whole)):
        raise Unreadable("is not a common fraction such as 3/8 or 10 1/2; write it as a decimal")
    return Numeral((whole * denominator + numerator) / denominator), text[found.end() :]


def _read_decimal(text: str, decimal: Mark | None) -> tuple[Numeral, str] | None:
    if found := _POWER_OF_TEN.match(text):
        return Numeral(_times_power_of_ten("1", found[1])), text[found.end() :]
    found = _DIGITS.match(text)
    if not found:
        return None
    digits, rest = found[0], text[found.end() :]
    if lost := _LOST_POWER.match(rest):
        raise Unreadable(f"may have lost a superscript; for a power of ten write {digits}e{lost[1]}")
    if exponent := _EXPONENT.match(rest):
        mark = decimal or ("," if _TWO_READINGS.fullmatch(digits) and "," in digits else None)
        value = _times_power_of_ten(_python_digits(digits, mark), exponent[1] or exponent[2])
        return Numeral(value), rest[exponent.end() :]
    if decimal is None and _TWO_READINGS.fullmatch(digits):
        return Numeral(float(_python_digits(digits, ".")), float(_python_digits(digits, ","))), rest
    if decimal is None and _MISGROUPED.fullmatch(digits):
        raise Unreadable("has a comma that may be decimal or misplaced; write the number like 1234.5")
    return Numeral(float(_python_digits(digits, decimal))), rest


def _times_power_of_ten(digits: str, exponent: str) -> float:
    value = float(f"{digits}e{exponent}")
    if value == 0 and float(digits) != 0:
        raise Unreadable("is too small to be a number; check its exponent")
    return value


def _python_digits(digits: str, decimal: Mark | None) -> str:
    """The digits as `float` reads them: no thousands separators, and a decimal point."""
    if "·" in digits:
        digits, decimal = digits.replace("·", "."), "."
    spaced = ", " in digits
    digits = digits.replace(", ", ",")
    possible_marks = "." if spaced else ".,"  # a comma before a space is never decimal
    for mark in decimal or possible_marks:
        whole, _, part = digits.partition(mark)
        if not (spaced and mark == ",") and _is_whole(whole) and _is_decimals(part):
            return f"{re.sub('[^0-9]', '', whole)}.{part.replace(' ', '')}"
    if decimal:
        name = "comma" if decimal == "," else "point"
        raise Unreadable(f"does not fit the decimal {name} of the other numbers; write it like 1234{decimal}5")
    raise Unreadable("has a comma, point or space out of place; write the number like 1234.5")


def _is_whole(digits: str) -> bool:
    return not digits or digits.isdigit() or _GROUPED.fullmatch(digits) is not None


def _is_decimals(digits: str) -> bool:
    return re.fullmatch(r"[0-9]*|[0-9]{3}(?: [0-9]{3})+", digits) is not None


def _read_words(text: str) -> tuple[Numeral, str]:
    found = _WORD.match(text)
    first = found[1].lower() if found else ""
    if found and first in _WORDS:
        units = _WORDS.get((found[2] or "").lower(), 0)
        if _WORDS[first] >= 20 and 0 < units < 10:
            return Numeral(_WORDS[first] + units), text[found.end() :]
        return Numeral(_WORDS[first]), text[found.end(1) :]
    if text.lower().lstrip(".").startswith(("nan", "inf", "∞")):
        raise Unreadable("is not a finite number; write the value in digits")
    if text.startswith(("<", ">", "≤", "≥", "~", "≈", "±")):
        raise Unreadable(f"is a bound or an estimate; write one value, without the {text[0]}")
    if not text:
        raise Unreadable("is empty; write a value")
    raise Unreadable("does not start with a number; write the value in digits")

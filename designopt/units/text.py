"""One plain form for the many ways in which word processors and keyboards set the same characters."""

import re
import unicodedata

from designopt.limits import QUANTITY_CHARACTERS
from designopt.units.errors import Unreadable

_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_SUBSCRIPTS = "₀₁₂₃₄₅₆₇₈₉"
_DIGITS = str.maketrans(_SUPERSCRIPTS + _SUBSCRIPTS + "⁻⁺", "0123456789" * 2 + "-+")
_LOOKALIKES = {
    "‐‑‒–—―−﹣": "-",
    "’‘′´`ʹʼ": "'",
    "”“″ʺ": '"',
    "·⋅∙•⭈・": "·",
    "×✕∗": "*",
    "⁄∕": "/",
    "º˚": "°",
    "µμ": "u",
    "ℓ": "L",
    "℃": "°C",
    "℉": "°F",
    "\u200b\u200e\u200f\u2060\ufeff\u00ad": "",
}
_PLAIN = str.maketrans({character: usual for characters, usual in _LOOKALIKES.items() for character in characters})
_BUILT_FRACTION = re.compile(f"([{_SUPERSCRIPTS}]+)/([{_SUBSCRIPTS}]+)")
_POWER = re.compile(f"([-⁻⁺]?[{_SUPERSCRIPTS}]+)")


def plain(text: str) -> str:
    """The text with single spaces, ASCII marks, and powers and fractions written out.

    >>> plain("10½\u00a0m³·s⁻¹")
    '10 1/2 m^3·s^-1'
    """
    if len(text) > QUANTITY_CHARACTERS:
        raise Unreadable(f"is longer than the limit of {QUANTITY_CHARACTERS} characters for a quantity")
    if not text.isascii():
        text = "".join(map(_decomposed, text.translate(_PLAIN))).translate(_PLAIN)
        text = _BUILT_FRACTION.sub(lambda found: " " + found[0].translate(_DIGITS), text)
        text = _POWER.sub(lambda found: "^" + found[0].translate(_DIGITS), text)
    return " ".join(text.replace("''", '"').replace("`", "'").split())


def _decomposed(character: str) -> str:
    # Unicode's own folding is not applied throughout: it would make 103 of 10³, and 101/2 of 10½.
    form = unicodedata.decomposition(character)
    if form.startswith("<fraction>"):
        return " " + unicodedata.normalize("NFKD", character)
    if form.startswith(("<wide>", "<square>")) or character.isalpha():
        character = unicodedata.normalize("NFKD", character)
    return "".join(part for part in character if not unicodedata.combining(part))

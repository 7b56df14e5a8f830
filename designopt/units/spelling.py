"""Units as they are written: words, powers and compound denominators."""

import math
import re
from fractions import Fraction
from functools import lru_cache

from designopt.errors import quoted
from designopt.units.errors import Unreadable
from designopt.units.table import CELSIUS, FAHRENHEIT, GALLON, IMPERIAL_GALLON, KELVIN, NAMES, ONE, Unit
from designopt.units.text import plain

# What a unit may mean: one Unit for each dimension that it can have, the usual one first.
Meanings = tuple[Unit, ...]

_TEMPERATURE = re.compile(
    r"(?:(?:°|'|o|\^0|deg(?:ree)?s?)[ ._]{0,2})?(?:(c|celsius|centigrade)|(f|fahrenheit)|(k|kelvins?))[.°]?",
    re.IGNORECASE,
)
_TIME = r"(?:s|sec|second|min|minute|h|hr|hour|d|day)\b"
_LOWER_CASE_MG = re.compile(rf"mg(?: ?/ ?{_TIME})?\.?")
# Milli and mega differ only by case, so these are replaced first, from the case and from what stands beside them.
_BY_CASE = tuple(
    (re.compile(pattern), name)
    for pattern, name in (
        (r"\bML(?= ?/ ?(?:G|GM|L|g|gm)\b)|(?<=^/)ML$|(?<=^1/)ML$", "ml"),
        (r"\bML(?= ?/ ?(?:MIN|S|SEC)\b)|(?<=G/)ML\b|\bml(?=(?i: ?/ ?| per |[ .·])(?i:d|day)\b)", "?litre"),
        (r"\bMl(?= ?/ ?(?i:g|gm|l|min|s|sec)\b)", "ml"),
        (r"\bM[Ll]\b", "megalitre"),
        (rf"\bMG(?=\.?$| ?\(|(?i: ?(?:/|per) ?{_TIME}))", "Mgal"),
        (r"\bMg(?= ?/ ?m\^?3)", "tonne"),
        (r"\bMm(?=\^?3)", "million m"),
        (r"(?i:\bmpa(?=[ .·*-]{1,3}s))|\bmPa\b", "millipascal"),
        (r"\bMP[aA]\b", "megapascal"),
        (r"\bmW\b", "milliwatt"),
        (r"\bMW\b", "megawatt"),
    )
)
_PHRASES = tuple(
    (re.compile(pattern), meaning)
    for pattern, meaning in (
        # m.g.d, u.s
        (r"\b(?:[a-z]\.){2,}[a-z]\b|\b(?:u\.[sk]|[slc]\.f|c\.y)\b", lambda found: _join_initials(found[0])),
        (r"(?<=[a-z0-9)]) x (?=[a-z(])", " "),
        # What is measured is no part of the unit: kg MLSS/m2, mg/L as TSS, gpd/ft of weir
        (r"(?<=[gbs]) ?(?:of )?(?:mlss|tss|ss|solids)(?= ?/| per )|(?<=/l) (?:as )?(?:mlss|tss|ss)$", ""),
        (r" (?:of )?weir(?: length)?$", ""),
        # gm-3 is grams per cubic metre, and cms-1 centimetres per second
        (r"\b(g(?=m ?\^?-[23])|cm(?=s ?\^?-1))", r"\1 "),
        # Only after a slash, since a time may have a tag, or be standard time
        (r"/ ?(?:tag|dag)\b", "/d"),
        (r"/ ?(?:std|stunde|uur)\b", "/h"),
        # A column's name cannot hold a slash: m3d, m3h
        (r"^m\^?3(d|h|hr|s)$", r"m3/\1"),
        (r"\bper ?cent\b", "%"),
        (r"^% ?\(?(?:(?:dry |total )?solids|ds|ts|w ?/ ?v)\)?$", "g/decilitre"),
        (r"\bparts per million\b", "ppm"),
        (r"\bmetric tons?\b", "tonne"),
        (r"\b(sq|cu) ?/ ?(?=[a-z])", r"\1 "),
        (r"\b(sq|cu)(?=(?:m|ft|yd|in|cm|mm|km)\b)", r"\1 "),
        (r"\b(us|uk|imp)(?=gal|gp[dhm]|mgd)", r"\1 "),
        (r"\b(?:lineal|linear|lin|running)\b\.?", " "),
        # What is counted has no dimension: rev/min, particles per mL
        (r"^(?:revolutions?|revs?|r|particles?|counts?|no\.?|#) ?(?=/|per\b)", ""),
        (r"^1 ?(?=/)", ""),
        (rf"\bper\b|(?<=[a-z0-9] )an?(?= {_TIME})", "/"),
        (r"/ ?/", "/"),
        (r"/ ?24 ?(?:h|hrs?|hours)\b| daily\b", "/d"),
        (r"^'$", "ft"),
        (r'^"$', "in"),
        (r"(?<=ft)'(?=lb)", " "),
        (r"\*\*", "^"),
        (r"\^ ?[({] ?([-+]?[0-9./]+) ?[)}]", r"^\1"),
    )
)
_NAMED_GALLON = re.compile(r"\(? ?\b(?:(imperial|imp|uk|british)|us)\b\.?(?: ?\))?")
_GALLONS = frozenset({"gal", "gals", "gallon", "gallons", "kgal", "mgal", "gpd", "gph", "gpm", "gps", "mgd"})
_TOKEN = re.compile(
    r"(?P<name>[a-z]+|[%°])|(?P<power>\^ ?[-+]?[0-9](?:\.[0-9]{1,3}|/[0-9])?|-[1-4]|[23])(?![0-9])"
    r"|(?P<mark>[/()\[\]])|[ .·*_-]|,(?=[a-z])"
)
_POWER_BEFORE = {"sq": 2, "square": 2, "cu": 3, "cub": 3, "cubic": 3}
_POWER_AFTER = {"squared": 2, "cubed": 3}
_RUN_TOGETHER = re.compile(r"(kg|mg|g|mm|cm|m|ml|l|ft)(m|s|h|hr|d|day|min|l|g|kg)")
_MAX_NAMES = 8
_PERCENT = ("%", "percent", "pct")
_MULTIPLIERS = frozenset(name for name, units in NAMES.items() if units[0].dimension == ONE.dimension)
_HINTS = {
    "ton": "a ton may be short, long or metric; write kg, lb or tonne",
    "tons": "a ton may be short, long or metric; write kg, lb or tonne",
    "ib": "for pounds write lb, with the letter L",
}


@lru_cache(maxsize=1024)
def meanings(text: str) -> Meanings:
    """Every unit that a text can mean, the usual one first: `lb` is a mass or a force. Raises Unreadable."""
    text = plain(text).strip(" ,;")
    if (text[:1], text[-1:]) in (("(", ")"), ("[", "]")) and not re.search(r"[()\[\]]", text[1:-1]):
        text = text[1:-1].strip()
    if text in ("", "-", "1"):
        return (ONE,)
    if scale := _TEMPERATURE.fullmatch(text):
        celsius, fahrenheit, _ = scale.groups()
        if celsius:
            return (CELSIUS,)
        return (FAHRENHEIT,) if fahrenheit else (KELVIN,)
    text = _standard_wording(text)
    gallon = _gallon_factor(text)
    tokens = _tokens(_NAMED_GALLON.sub(" ", text))
    units = tuple(gallon * unit for unit in _quotient(tokens[::-1], closing=None))
    if _LOWER_CASE_MG.fullmatch(text):
        units += meanings(text.replace("mg", "mgal"))
    return units


def _join_initials(letters: str) -> str:
    """m.g.d is one name, but n.s.m-2 is three."""
    joined = letters.replace(".", "")
    return joined if joined in NAMES or joined in ("us", "uk") else letters


def _standard_wording(text: str) -> str:
    """The text in lower case, with phrases such as "per day" rewritten in the forms that `_tokens` reads."""
    for pattern, name in _BY_CASE:
        text = pattern.sub(name, text)
    if "?litre" in text:
        raise Unreadable("may be in millilitres or in megalitres; write mL or ML, or MLD for megalitres a day")
    text = text.lower()
    for phrase, meaning in _PHRASES:
        text = phrase.sub(meaning, text)
    return text


def _gallon_factor(text: str) -> Fraction:
    """The factor that turns the unit's US gallons into the gallons that it names."""
    named = _NAMED_GALLON.findall(text)
    if not named:
        return Fraction(1)
    above, _, below = text.partition("/")
    powers = [
        power for power, part in ((1, above), (-1, below)) for word in re.findall("[a-z]+", part) if word in _GALLONS
    ]
    if len(named) > 1 or len(powers) != 1 or re.search(r"gal\w* ?[-^]? ?-?[0-9]", text):
        raise Unreadable("says US or Imperial, which must go with one gallon, as in Imperial gal/d")
    is_imperial = bool(named[0])  # the pattern captures nothing for US
    return (IMPERIAL_GALLON.factor / GALLON.factor) ** powers[0] if is_imperial else Fraction(1)


def _tokens(text: str) -> list[str]:
    """Names, powers (as ^n) and marks. Whatever multiplies is dropped."""
    tokens: list[str] = []
    position = 0
    while position < len(text):
        found = _TOKEN.match(text, position)
        if not found:
            left = text[position:]
            what = "a second number" if left[0].isdigit() else f"{quoted(left)}, which is not part of a unit"
            raise Unreadable(f"has {what}; write one number and its unit")
        position, name = found.end(), found["name"]
        if found["power"]:
            if text[: found.start()].endswith((".", "·", "*")):
                raise Unreadable("has a second number; write one number and its unit")
            tokens.append("^" + found["power"].lstrip("^ "))
        elif name and name not in NAMES and (pair := _RUN_TOGETHER.fullmatch(name)):
            # kgm-1 and m3/md are products; anywhere else, such a word is likelier to be a typing error.
            in_denominator = "/" in tokens or re.match(r" ?\^?-[0-9]", text[position:])
            tokens += pair.groups() if in_denominator else [name]
        elif found.lastgroup:
            tokens.append(found[0])
    _check_names(tokens)
    return tokens


def _check_names(tokens: list[str]) -> None:
    if sum(token[0].isalpha() or token in "%°" for token in tokens) > _MAX_NAMES:
        raise Unreadable("has too many words for a unit; write one number and its unit")
    for before, token in zip(["/", *tokens], tokens, strict=False):
        # Million may lead a unit or its denominator. Anywhere else, it would silently scale the value.
        stray = token in _MULTIPLIERS and before not in ("/", "(", *_MULTIPLIERS)
        if stray or (token in _PERCENT and len(tokens) > 1):
            raise Unreadable(f"has {quoted(token)} out of place; write one number and its unit")


def _quotient(stack: list[str], closing: str | None) -> Meanings:
    """Everything after the first slash is in the denominator, as engineers mean m3/m2.d."""
    result: Meanings = (ONE,)
    sign, complete = 1, False
    while stack and stack[-1] != closing:
        if stack[-1] == "/":
            stack.pop()
            sign, complete = -1, False
        else:
            units = _factor(stack)
            result = _one_per_dimension([a * b**sign for a in result for b in units])
            complete = True
    if not complete or (closing and not stack):
        raise Unreadable("has a unit that is cut short; check its slashes and brackets")
    return result


def _factor(stack: list[str]) -> Meanings:
    """Take one name or bracketed group, with its power, from the stack of tokens."""
    token = stack.pop()
    power = Fraction(1)
    if token in _POWER_BEFORE and stack:
        power, token = Fraction(_POWER_BEFORE[token]), stack.pop()
    if token in ("(", "["):
        units = _quotient(stack, closing=")" if token == "(" else "]")
        stack.pop()
    else:
        units = _look_up(token)
    if stack and stack[-1] in _POWER_AFTER:
        power *= _POWER_AFTER[stack.pop()]
    elif stack and stack[-1].startswith("^"):
        power *= _power(stack.pop()[1:])
    if power != 1 and (
        units[0].dimension == ONE.dimension or not all(_power_is_plausible(unit, power) for unit in units)
    ):
        raise Unreadable("has a power that no unit has; check its exponents")
    return tuple(unit**power for unit in units)


def _power_is_plausible(unit: Unit, power: Fraction) -> bool:
    return abs(math.log10(unit.factor) * power) < 30 and all(abs(n * power) <= 12 for n in unit.dimension.exponents)


def _power(text: str) -> Fraction:
    if text.endswith("/0") or Fraction(text) == 0:
        raise Unreadable("has a power that no unit has; check its exponents")
    return Fraction(text)


def _look_up(token: str) -> Meanings:
    if token in NAMES:
        return NAMES[token]
    if not token.isalpha():
        raise Unreadable("has a number or a bracket out of place in its unit; write one number and its unit")
    if token in _HINTS:
        raise Unreadable(f"has the unit {quoted(token)}: {_HINTS[token]}")
    from difflib import get_close_matches

    near = get_close_matches(token, NAMES, n=1, cutoff=0.8)
    fix = f'did you mean "{near[0]}"? Write' if near else "write"
    raise Unreadable(f"has the unknown unit {quoted(token)}; {fix} one number and its unit")


def _one_per_dimension(units: list[Unit]) -> Meanings:
    first: dict[object, Unit] = {}
    for unit in units:
        first.setdefault(unit.dimension, unit)
    return tuple(first.values())

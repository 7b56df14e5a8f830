"""Sieves that go by a number, as their openings."""

import re

from designopt.errors import quoted
from designopt.readers.headings import tidy, unit_in
from designopt.readers.sheet import text_of
from designopt.readers.table import Column, Table
from designopt.units import kinds

# ASTM E11: each sieve's number, and its opening in micrometres.
_OPENINGS = {
    4: 4750, 5: 4000, 6: 3350, 7: 2800, 8: 2360, 10: 2000, 12: 1700, 14: 1400, 16: 1180, 18: 1000, 20: 850, 25: 710,
    30: 600, 35: 500, 40: 425, 45: 355, 50: 300, 60: 250, 70: 212, 80: 180, 100: 150, 120: 125, 140: 106, 170: 90,
    200: 75, 230: 63, 270: 53, 325: 45, 400: 38, 450: 32, 500: 25, 635: 20,
}  # fmt: skip
_NUMBER = r"(?:no\.?|n°|#) ?(\d{1,3})|(\d{1,3}) ?mesh"
_NUMBERED = re.compile(_NUMBER, re.IGNORECASE)
_WITH_OPENING = re.compile(rf"(?:{_NUMBER}) ?\((?P<after>.+)\)|(?P<before>.+?) ?\((?:{_NUMBER})\)", re.IGNORECASE)
_HEADS_NUMBERS = re.compile(r"\b(?:no|number|mesh|astm|us|u\.s)\b|#", re.IGNORECASE)
_OTHER_SERIES = re.compile(r"\b(?:[Tt]yler|TYLER|B\.?S\.?S?|I\.?S|DIN|AFNOR)\b")


def write_openings(table: Table, column: Column) -> None:
    """Put the opening in each cell like "No. 4", "#200" or "No. 40 (425 um)". Raises InputError for an unknown one."""
    has_unit = bool(column.unit and unit_in(column.unit, kinds.PARTICLE_SIZE))
    numbers: dict[int, int] = {}
    for at, text in enumerate(tidy(text_of(cell)) for cell in column.cells):
        if found := _WITH_OPENING.fullmatch(text):
            column.cells[at] = found["after"] or found["before"]
        elif found := _NUMBERED.fullmatch(text):
            numbers[at] = int(found[1] or found[2])
        elif text.isdecimal() and not has_unit and _HEADS_NUMBERS.search(column.heading):
            numbers[at] = int(text)
    for at, number in numbers.items():
        if number not in _OPENINGS or _OTHER_SERIES.search(column.title):
            said = f"{quoted(text_of(column.cells[at]))} is not the number of an ASTM E11 sieve"
            raise table.refusal(f'{said}; give the openings, under "opening (mm)"', table.rows[at], column)
        column.cells[at] = f"{_OPENINGS[number]} um"
    if numbers:
        table.assume("the sieves' numbers are taken as those of ASTM E11, in which No. 200 has openings of 0.075 mm")

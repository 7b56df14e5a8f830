"""A sieve analysis as mass fractions: from the mass on each sieve, or from the share that passes it."""

import math
import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

from designopt.readers.cells import is_missing, read_numbers
from designopt.readers.header import top_rows
from designopt.readers.headings import Wanted, unit_in, unit_of
from designopt.readers.sheet import text_of
from designopt.readers.table import Column, Table
from designopt.units import kinds

COLUMNS = (
    Wanted(
        "retained_mass",
        kinds.MASS,
        "mass retained, weight retained, wt retained, retained weight, retained, mass, weight, dry mass, net mass, "
        "mass on sieve, soil retained, mass of soil retained, ruckstand, siebruckstand, refus, retenido, peso retenido",
    ),
    Wanted(
        "passing",
        kinds.FRACTION,
        "finer, finer than, finer by mass, finer by weight, fraction finer, fraction passing, mass passing, "
        "cumulative passing, cum passing, total passing, passing by mass, passing by weight, undersize, "
        "cumulative undersize, cumulative finer, "
        "durchgang, siebdurchgang, passant, tamisat, pasa, que pasa",
    ),
    Wanted("coarser", kinds.FRACTION, "cumulative retained, cum retained, cumulative mass retained, oversize"),
)
SETS: Sequence[Sequence[str]] = [("diameter", key) for key in ("passing", "coarser", "retained_mass")]

_PAN = re.compile(
    r"(?:bottom |base )?(?:pan|receiver|tray|fines|fond|fondo|rest|boden|schale)"
    r"|(?:<|passing |finer than ).*|0+(?:[.,]0*)?",
    re.IGNORECASE,
)


_WHOLE_SAMPLE = re.compile(r"(?:total|initial|original|sample|(?:oven )?dry|(?:mass|weight) of)\b", re.IGNORECASE)
_NOT_THE_SAMPLE = re.compile(
    r"%|\b(?:wet|moist|tare|container|dish|tray|pan|sieve|id|no|number|date|depth|volume|time)\b"
)
_LOSS = 1.02  # a sample's mass over the sum of its parts, up to which the difference is what sieving spills


def value_key(unit: str | None) -> str:
    """The column that a spec's `column` and `unit` describe: masses if that is a unit of mass, or else fractions."""
    return "retained_mass" if unit and unit_in(unit, kinds.MASS) else "mass_fraction"


def is_sieve_analysis(table: Table) -> bool:
    """Whether the table has masses, a cumulative curve or a pan, and not only each size's own fraction."""
    if "diameter" not in table.columns:
        return False
    return "mass_fraction" not in table.columns or bool(_pans(table))


def read_sieves(table: Table) -> dict[str, list[float]]:
    """The series `diameter` [m] and `mass_fraction`. What passes the finest sieve is of unknown size, and is left out.

    What a sieve holds counts at the size of its opening, the least that it can be.
    """
    key = next(key for key in table.columns if key != "diameter")
    column, openings, pans = table.columns[key], table.columns["diameter"], _pans(table)
    is_cumulative = key in ("passing", "coarser")
    for at in pans:
        openings.cells[at] = "0 mm"
        if is_cumulative:
            column.cells[at] = "0 %" if key == "passing" else "100 %"
    sizes = read_numbers(table, openings, kinds.PARTICLE_SIZE)
    amounts = read_numbers(table, column, kinds.MASS if key == "retained_mass" else kinds.FRACTION)
    table.raise_faults()
    rows = sorted(zip(sizes, amounts, table.rows, strict=True), reverse=True)
    for (size, _, _), (next_size, _, row) in pairwise(rows):
        if math.isclose(size, next_size):
            raise table.refusal("repeats a sieve; give each once, or keep one sample with where", row, openings)
    if is_cumulative:
        fractions = _from_curve(table, key, rows)
    elif key == "retained_mass":
        fractions = _from_masses(table, [amount for _, amount, _ in rows], has_pan=bool(pans))
    else:
        fractions = [amount for _, amount, _ in rows]
    classes = [(size, fraction) for (size, _, _), fraction in zip(rows, fractions, strict=True) if size > 0]
    table.assume(
        "what each sieve holds is taken at the size of its opening, and what passes the finest as not settling"
    )
    return {"diameter": [size for size, _ in classes], "mass_fraction": [fraction for _, fraction in classes]}


def _pans(table: Table) -> list[int]:
    """The rows of the pan. With its name in another column, it is a last row that has no opening."""
    cells = table.columns["diameter"].cells
    named = [at for at, cell in enumerate(cells) if _PAN.fullmatch(text_of(cell))]
    if named or not is_missing(cells[-1]):
        return named
    last = next(row for number, row in table.sheet.rows() if number == table.rows[-1])
    return [len(cells) - 1] if any(text_of(cell).isalpha() and _PAN.fullmatch(text_of(cell)) for cell in last) else []


def _from_masses(table: Table, masses: list[float], *, has_pan: bool) -> list[float]:
    column = table.columns["retained_mass"]
    if not has_pan:
        raise table.refusal(
            'has no pan, so the fines are unknown; add a row "Pan", with 0 if it was empty', column=column
        )
    if not sum(masses) > 0:
        raise table.refusal("has no mass on any sieve", column=column)
    whole = max(_stated_masses(table), default=0.0)
    if whole > _LOSS * sum(masses):  # a washed sample has lost its fines
        lost = f"{100 * (1 - sum(masses) / whole):.0f} %"
        table.warn(f"adds up to {lost} less than the sample's stated mass; the rest was taken as fines", column=column)
        return [mass / whole for mass in masses]
    return [mass / sum(masses) for mass in masses]


def _stated_masses(table: Table) -> Iterator[float]:
    """The whole sample's mass [kg], wherever a row above or below the sieves gives it after a label."""
    column = table.columns["retained_mass"]
    for number, cells in top_rows(table.sheet):
        filled = [(index, cell) for index, cell in enumerate(cells) if text_of(cell)]
        label = text_of(filled[0][1]).lower()
        if number in table.rows or number == table.header_row or len(filled) < 2:
            continue
        is_below = number > table.rows[-1] and column.index in dict(filled)
        is_mass = is_below or re.search("mass|weight", label)
        if is_mass and _WHOLE_SAMPLE.match(label) and not _NOT_THE_SAMPLE.search(label):
            unit = unit_of(label, COLUMNS[0], sure=True) or column.unit
            stated = Column(column.index, label, unit, [cells[column.index] if is_below else filled[1][1]])
            (mass,) = read_numbers(Table(table.sheet, table.columns, [number]), stated, kinds.MASS, gaps=True)
            if mass > 0:
                yield mass


def _from_curve(table: Table, key: str, rows: list[tuple[float, float, int]]) -> list[float]:
    """Each sieve's share, from the coarsest down."""
    above, fractions = 1.0, []
    for _, share, row in rows:
        passing = share if key == "passing" else 1 - share
        if not -1e-9 <= passing <= above + 1e-9:
            fault = "is over 100 %, or lets more pass than a coarser sieve does; check the curve"
            raise table.refusal(fault, row, table.columns[key])
        fractions.append(max(0.0, above - passing))
        above = passing
    return fractions

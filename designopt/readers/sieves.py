"""A sieve analysis as mass fractions: from the mass on each sieve, or from the share that passes it."""

import math
import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

from designopt.readers.cells import is_missing, read_numbers
from designopt.readers.header import top_rows
from designopt.readers.headings import Wanted, phrase, tidy, unit_in, unit_of, words
from designopt.readers.rows import cells_of
from designopt.readers.sheet import Cell, cell_at, text_of
from designopt.readers.sieve_numbers import write_openings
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
    Wanted(
        "coarser",
        kinds.FRACTION,
        "cumulative retained, cum retained, retained cumulative, cumulative mass retained, cum mass retained, "
        "mass retained cumulative, cumulative weight retained, cum wt retained, oversize",
    ),
)
SETS: Sequence[Sequence[str]] = [("diameter", key) for key in ("passing", "coarser", "retained_mass")]

_PAN = re.compile(
    r"(?:bottom |base )?(?:pan|receiver|tray|fines|fond|fondo|rest|boden|schale)"
    r"|(?:<|passing |finer than ).*|0+(?:[.,]0*)?",
    re.IGNORECASE,
)

# What the heading of a column that the spec chooses may say of it.
_PASSING = re.compile(r"\b(?:pass|finer|undersize|(?:sieb)?durchgang|tamisat|pasa)")
_CUMULATIVE = re.compile(r"\b(?:cum|oversize)")
_TARE = re.compile(r"\btare\b|\bempty\b|^sieve (?:mass|weight|wt)\b|^(?:mass|weight|wt) of sieve(?: g)?$")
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
    if "mass_fraction" not in table.columns:
        return True
    column = table.columns["mass_fraction"]
    return _form(table) != "own" or _is_in_mass(column) or bool(_pans(table))


def _form(table: Table) -> str:
    """Whether the values are what each sieve holds ("own"), what passes it, or what is "coarser"."""
    key = next(key for key in table.columns if key != "diameter")
    said = phrase(table.columns[key].heading)
    if key in ("passing", "coarser"):
        return key
    return "passing" if _PASSING.search(said) else "coarser" if _CUMULATIVE.search(said) else "own"


def _is_in_mass(column: Column) -> bool:
    return bool(column.unit and unit_in(column.unit, kinds.MASS))


def read_sieves(table: Table) -> dict[str, list[float]]:
    """The series `diameter` [m] and `mass_fraction`. What passes the finest sieve is of unknown size, and is left out.

    What a sieve holds counts at the size of its opening, the least that it can be.
    """
    key = next(key for key in table.columns if key != "diameter")
    column, openings, pans = table.columns[key], table.columns["diameter"], _pans(table)
    form, in_mass = _form(table), key == "retained_mass" or _is_in_mass(column)
    write_openings(table, openings)
    for at in pans:
        openings.cells[at] = "0 mm"
        if form == "passing" or (form == "coarser" and not in_mass):
            column.cells[at] = "0 g" if in_mass else "0 %" if form == "passing" else "100 %"
    sizes = read_numbers(table, openings, kinds.PARTICLE_SIZE)
    amounts = read_numbers(table, column, kinds.MASS if in_mass else kinds.FRACTION)
    table.raise_faults()
    rows = sorted(zip(sizes, amounts, table.rows, strict=True), reverse=True)
    for (size, _, _), (next_size, _, row) in pairwise(rows):
        if math.isclose(size, next_size):
            raise table.refusal("repeats a sieve; give each once, or keep one sample with where", row, openings)
    fractions = [amount for _, amount, _ in rows]
    if in_mass:
        whole = _whole_mass(table, column, form, fractions, has_pan=bool(pans))
        fractions = [mass / whole for mass in fractions]
    if form != "own":
        fractions = _from_curve(table, column, form, fractions, [row for *_, row in rows])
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


def _whole_mass(table: Table, column: Column, form: str, masses: list[float], *, has_pan: bool) -> float:
    """The sample's mass [kg]: what the sheet states, or else what the sieves and the pan hold."""
    _refuse_gross_masses(table, column)
    held = sum(masses) if form == "own" else max(masses)
    if not held > 0:
        raise table.refusal("has no mass on any sieve", column=column)
    stated = max(_stated_masses(table, column), default=0.0)
    if form == "passing" or not has_pan:
        # With no pan, a total that is no more than the sieves hold may be only their sum.
        if stated < held * (1 / _LOSS if form == "passing" else 1.001):
            lack = 'has no pan, so the fines are unknown; add a row "Pan", with 0 if it was empty, or'
            lack = "does not tell how much is coarser than its first sieve; add" if form == "passing" else lack
            raise table.refusal(f'{lack} a row "Sample mass (g)" above the table', column=column)
        table.assume(f"the whole sample is taken to weigh {1000 * stated:g} g, as the sheet states")
        return max(stated, held)
    if stated > _LOSS * held:  # a washed sample has lost its fines
        lost = f"{100 * (1 - held / stated):.0f} %"
        table.warn(f"adds up to {lost} less than the sample's stated mass; the rest was taken as fines", column=column)
        return stated
    return held


def _refuse_gross_masses(table: Table, column: Column) -> None:
    """Beside a column of tares, a bare "Weight" may have the sieve in it."""
    tares = [other for other in table.others if _TARE.search(phrase(other.title))]
    if tares and words(column.heading)[:1] in (["mass"], ["weight"]) and len(words(column.heading)) <= 2:
        scratch = table.scratch()
        tare = Column(tares[0].index, "", column.unit, cells_of(table, tares[0])[0])
        pairs = zip(*(read_numbers(scratch, one, kinds.MASS, gaps=True) for one in (column, tare)), strict=True)
        if all(gross >= empty for gross, empty in pairs):
            fix = 'give the net masses, under "mass retained (g)"'
            raise table.refusal(f"may include the tare in column {tares[0].label}; {fix}", column=column)


def _stated_masses(table: Table, column: Column) -> Iterator[float]:
    """The whole sample's mass [kg], wherever a row above or below the sieves gives it after a label."""
    for number, cells in top_rows(table.sheet):
        if number in table.rows or number == table.header_row:
            continue
        is_below = number > table.rows[-1] and bool(text_of(cell_at(cells, column.index)))
        for at, (label, value) in enumerate(_labelled(cells)):
            is_total = is_below and at == 0
            is_mass = is_total or (re.search(r"mass|weight|\bwt\b", label) and "retained" not in label)
            if is_mass and _WHOLE_SAMPLE.match(label) and not _NOT_THE_SAMPLE.search(label):
                unit = unit_of(label, COLUMNS[0], sure=True) or column.unit
                stated = Column(column.index, label, unit, [cells[column.index] if is_total else value])
                (mass,) = read_numbers(Table(table.sheet, table.columns, [number]), stated, kinds.MASS, gaps=True)
                if mass > 0:
                    yield mass


def _labelled(cells: list[Cell]) -> Iterator[tuple[str, Cell]]:
    """Each text of a row in lower case, with what follows it: after a colon in its own cell, or in the next cells."""
    filled = [cell for cell in cells if text_of(cell)]
    for at, cell in enumerate(filled):
        label, *own = re.split(" ?[:=] ?", text_of(cell), maxsplit=1)
        after: list[Cell] = [*filter(None, own), *filled[at + 1 :], "", ""]
        value, unit = after[:2]
        has_unit = isinstance(unit, str) and unit_in(tidy(unit), kinds.MASS)
        yield label.lower() + (f" ({unit})" if has_unit else ""), value


def _from_curve(table: Table, column: Column, form: str, shares: list[float], rows: list[int]) -> list[float]:
    """Each sieve's share, from the coarsest down."""
    if form == "passing" and 0 < shares[0] <= 0.01:
        fix = "if these are fractions, write them in percent"
        raise table.refusal(f"lets 1 % or less pass the coarsest sieve; {fix}", rows[0], column)
    above, fractions = 1.0, []
    for share, row in zip(shares, rows, strict=True):
        passing = share if form == "passing" else 1 - share
        if not -1e-9 <= passing <= above + 1e-9:
            fault = "is over 100 %, or lets more pass than a coarser sieve does; check the curve"
            raise table.refusal(fault, row, column)
        fractions.append(max(0.0, above - passing))
        above = passing
    return fractions

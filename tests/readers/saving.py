"""Models and writers that the tests of tables share."""

from typing import Annotated

import openpyxl
from pydantic import ValidationError

from designopt.errors import InputError
from designopt.readers.reading import Reading
from designopt.spec.base import Measured
from designopt.spec.series import Grid, Series, Tabular
from designopt.units import kinds

Values = tuple[float, ...]


class Column(Tabular):
    time: Annotated[Values, Series(kinds.TIME)]
    concentration: Annotated[Values, Series(kinds.CONCENTRATION, gaps=True)]


class Flocculent(Tabular):
    initial: Annotated[float, Measured(kinds.CONCENTRATION)]
    depth: Annotated[Values, Series(kinds.LENGTH)]
    time: Annotated[Values, Series(kinds.TIME)]
    concentration: Annotated[tuple[Values, ...], Grid(kinds.CONCENTRATION, gaps=True)]


class Sizes(Tabular):
    diameter: Annotated[Values, Series(kinds.PARTICLE_SIZE)] | None = None
    mass_fraction: Annotated[Values, Series(kinds.FRACTION)] | None = None
    lower: Annotated[Values, Series(kinds.PARTICLE_SIZE)] | None = None
    upper: Annotated[Values, Series(kinds.PARTICLE_SIZE)] | None = None
    number: Annotated[Values, Series(kinds.NUMBER_CONCENTRATION)] | None = None


class Storm(Tabular):
    time: Annotated[Values, Series(kinds.TIME)]
    flow: Annotated[Values, Series(kinds.FLOW)]


def save(folder, content):
    """Text or bytes as a CSV file; rows, or rows by sheet, as a workbook. A (value, format) pair is a styled cell."""
    if isinstance(content, str | bytes):
        path = folder / "table.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in (content if isinstance(content, dict) else {"Data": content}).items():
        sheet = book.create_sheet(name)
        for number, row in enumerate(rows, 1):
            for index, value in enumerate(row, 1):
                cell = sheet.cell(number, index, value[0] if isinstance(value, tuple) else value)
                if isinstance(value, tuple):
                    cell.number_format = value[1]
    book.save(folder / "table.xlsx")
    return folder / "table.xlsx"


def read(model, folder, content, **keys):
    """The model and its reading. A fault of the table is raised as it is, out of pydantic's error."""
    reading = Reading(folder)
    try:
        return model.model_validate({"data": save(folder, content).name, **keys}, context=reading), reading
    except ValidationError as error:
        cause = error.errors()[0].get("ctx", {}).get("error")
        if isinstance(cause, InputError):
            raise cause from None
        raise

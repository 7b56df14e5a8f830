"""Every point of a sweep, as a table."""

import csv
import io
from pathlib import Path

from designopt.checker.input_files import require_safe_output
from designopt.checker.results import Result
from designopt.errors import Fault, InputError
from designopt.output import write_whole
from designopt.studies.cells import as_text


def require_csv(path: Path) -> None:
    """Refuses a name that promises another kind of file."""
    if path.suffix.lower() != ".csv":
        raise InputError(Fault("the table is written as CSV; give a name that ends in .csv", str(path)))


def write_table(result: Result, path: Path) -> None:
    """Writes the points of `sweep` as CSV, a row each, in the spec's units."""
    assert result.sweep
    require_csv(path)
    require_safe_output(path, result.plant)
    keys, system = result.sweep.keys, result.plant.units
    text = io.StringIO()
    table = csv.writer(text, lineterminator="\n")
    headings = [f"{key.key} ({key.kind.unit(system)})".removesuffix(" ()") for key in keys]
    table.writerow([*headings, "verdict", "stage", "rule", "utilization"])
    for point in result.sweep.points:
        values = (key.kind.convert(key.kind.from_json(v), system) for key, v in zip(keys, point.values, strict=True))
        used = "" if point.utilization is None else f"{point.utilization:.9g}"
        governing = [as_text(point.stage or ""), as_text(point.rule or ""), used]
        table.writerow([*(f"{value:.9g}" for value in values), point.verdict, *governing])
    write_whole(path, text.getvalue().encode())

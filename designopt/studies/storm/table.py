"""The results against time, as a table."""

import csv
import io
from pathlib import Path

import numpy as np

from designopt.checker.input_files import require_safe_output
from designopt.checker.results import Result
from designopt.errors import Fault, InputError
from designopt.output import write_whole
from designopt.readers.documents import SYNTAXES
from designopt.studies.cells import as_text


def write_series(result: Result, path: Path) -> None:
    """Writes the runs of `simulate` as CSV, in the spec's units. Several stages follow one another, named."""
    if path.suffix.lower() in (".xlsx", ".xls", ".ods", *SYNTAXES):
        raise InputError(Fault("the series are written as CSV; give a name that ends in .csv", str(path)))
    require_safe_output(path, result.plant)
    stages = [stage for stage in result.stages if stage.series]
    system = result.plant.units
    named = len(stages) > 1
    text = io.StringIO()
    table = csv.writer(text, lineterminator="\n")
    headings = [f"{column.name} ({column.kind.unit(system)})" for column in stages[0].series]
    table.writerow([*headings, "stage"] if named else headings)
    for stage in stages:
        time, *others = (column.kind.convert(np.array(column.value), system).tolist() for column in stage.series)
        columns = [[f"{moment:.10g}" for moment in time], *([f"{value:.6g}" for value in each] for each in others)]
        if named:
            columns.append([as_text(stage.name)] * len(time))
        table.writerows(zip(*columns, strict=True))
    write_whole(path, text.getvalue().encode())

"""Seeded damage to good files gives a result or an InputError, and nothing else."""

import io
import math
import random
import zipfile

import pytest

from designopt.errors import InputError
from designopt.readers.documents import read_document
from designopt.readers.flow_record import read_flow_record
from designopt.readers.reading import Reading
from designopt.readers.source import TableSource
from designopt.readers.tank_list import read_tank_list
from tests.readers import test_documents, test_flow_record, test_grid_table, test_series_table, test_tank_list
from tests.readers.saving import Column, Flocculent, Storm, read, save

RUNS = 250
PIECES = [
    *",;\t\n\r\"'()[]{}:=#%-./\\*&!<|0159 é²½\x00",
    *("1e308", "1e-320", "9" * 30, "1,000", "1.000", "nan", "total", "min", "time", "24:00", "31/12/1899", "<<: ", "٣"),
]


def damaged(chance, content):
    content = content.encode() if isinstance(content, str) else content
    for _ in range(chance.randint(1, 3)):
        at, other = chance.randrange(len(content) + 1), chance.randrange(len(content) + 1)
        piece = chance.choice([chance.choice(PIECES).encode(), content[other : other + 12], b"", chance.randbytes(1)])
        content = content[:at] + piece + content[at + chance.choice([0, 0, 1, 4]) :]
    return content


def outcomes(samples, reader):
    chance, count = random.Random(0), 0
    for _ in range(RUNS):
        try:
            reader(damaged(chance, chance.choice([s for s in samples if isinstance(s, str | bytes)])))
            count += 1
        except InputError as error:
            assert all(fault.file and len(fault.message) < 600 for fault in error.faults)
    return count


@pytest.mark.parametrize("syntax", test_documents.TEXTS)
def test_any_document(tmp_path, syntax):
    def reader(content):
        (tmp_path / f"a.{syntax}").write_bytes(content)
        document = read_document(tmp_path / f"a.{syntax}")
        assert all(document.line_of([key]) for key in document.data)

    assert 0 < outcomes([test_documents.TEXTS[syntax]], reader) < RUNS


FLOWS = [
    test_flow_record.record(range(1, 9), 9 * test_flow_record.HOUR, form, header)
    for form, header in [("%Y-%m-%d %H:%M", "time"), ("%d/%m/%y,%I:%M %p", "date,time"), ("%d %b %Y %H:%M", "date")]
]


@pytest.mark.parametrize(
    ("model", "samples", "keys"),
    [
        (Column, test_series_table.SAME, {}),
        (Flocculent, test_grid_table.SAME, {"initial": "1 g/L"}),
        (Storm, FLOWS, {}),
    ],
)
def test_any_series(tmp_path, model, samples, keys):
    def reader(content):
        assert all(map(math.isfinite, read(model, tmp_path, content, **keys)[0].time))

    assert 0 < outcomes(samples, reader) < RUNS


def test_tank_lists(tmp_path):
    def reader(content):
        assert all("depth" in tank for tank in read_tank_list(TableSource(save(tmp_path, content)), Reading()))

    assert 0 < outcomes(test_tank_list.SAME, reader) < RUNS


def test_flow_records(tmp_path):
    def reader(content):
        assert all(
            0 < flow < math.inf for flow in read_flow_record(TableSource(save(tmp_path, content)), Reading()).values()
        )

    assert 0 < outcomes(FLOWS, reader) < RUNS


def test_workbooks(tmp_path):
    with zipfile.ZipFile(save(tmp_path, test_grid_table.SAME[-1])) as archive:
        parts = {name: archive.read(name) for name in archive.namelist() if "theme" not in name}

    def reader(sheet):
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w") as archive:
            for name, part in (parts | {"xl/worksheets/sheet1.xml": sheet}).items():
                archive.writestr(name, part)
        read(Flocculent, tmp_path, packed.getvalue(), initial="1 g/L")

    assert 0 < outcomes([parts["xl/worksheets/sheet1.xml"]], reader) < RUNS

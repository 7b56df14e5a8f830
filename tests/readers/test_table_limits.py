import io
import zipfile

import openpyxl
import pytest

from designopt import limits
from designopt.errors import InputError
from tests.readers.saving import Column, read, save

HEADER = "time (min),TSS (mg/L)\n"


@pytest.mark.parametrize(
    "text",
    [
        HEADER + "\n" * limits.TABLE_ROWS,
        HEADER + "1,1\n" * (limits.SERIES_POINTS + 1),
        HEADER + "1," * limits.TABLE_COLUMNS,
        HEADER + "1" * 200_000,
    ],
    ids=["rows", "points", "columns", "line"],
)
def test_a_text_past_a_limit_is_refused(tmp_path, text):
    with pytest.raises(InputError, match="the limit of"):
        read(Column, tmp_path, text)


@pytest.mark.parametrize("far", ["XFD1048576", "ZZ1000000"])
def test_a_sparse_giant_sheet_is_refused_before_it_is_loaded(tmp_path, far):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active[far] = 1
    book.save(tmp_path / "far.xlsx")
    with pytest.raises(InputError, match="the limit of"):
        read(Column, tmp_path, (tmp_path / "far.xlsx").read_bytes())


@pytest.mark.parametrize("ending", [b"/>", b"></c>"])
def test_a_far_cell_with_only_a_format_is_no_fault(tmp_path, ending):
    path = save(tmp_path, [["time (min)", "TSS (mg/L)"], [1, 2]])
    far_row = b'<row r="1048576"><c r="XFD1048576" s="0" t="n"' + ending + b"</row>"
    content = io.BytesIO()
    with zipfile.ZipFile(path) as saved, zipfile.ZipFile(content, "w") as changed:
        for name in saved.namelist():
            changed.writestr(name, saved.read(name).replace(b"</sheetData>", far_row + b"</sheetData>"))
    assert far_row in content.getvalue()
    assert read(Column, tmp_path, content.getvalue())[0].time == (60,)


def test_a_workbook_that_unpacks_past_the_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "TABLE_BYTES", 1_000_000)
    path = save(tmp_path, [[1]])
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", b" " * 1_000_000)
    with pytest.raises(InputError, match="unpacks"):
        read(Column, tmp_path, path.read_bytes())


def test_a_cut_off_workbook_is_refused(tmp_path):
    with pytest.raises(InputError, match="save it again"):
        read(Column, tmp_path, save(tmp_path, [[1]]).read_bytes()[:900])

import math
from datetime import datetime, time

import jsonschema
import pytest
from pydantic import ValidationError

from designopt import limits
from designopt.errors import InputError
from designopt.readers.reading import Reading
from tests.readers.saving import Column, Sizes, Storm, read

CLEAN = "time (min),concentration (mg/L)\n0,1300\n30,189.5\n90,27\n"
ROWS = [[0, 1300], [30, 189.5], [90, 27]]
SAME = [
    CLEAN,
    CLEAN.encode("utf-16"),
    CLEAN.replace("\n", "\r").encode("utf-8-sig"),
    "sep=;\nEssai, série 2;;\n;;\nTemps [h];MES [g/m³];Notes\n0;1.300,0;\n0,5;189,5;a, b\n1,5;27;\n;;".encode("cp1252"),
    "TSS, mg/l\tTIME, min\n1,300\t0\n189.5\t30\n27\t90\n",
    'Time,Conc.\n(min),(mg/L)\n0,"1,300"\n\n30, 189.5\n90,2.7E+01\n',
    "time,TSS\n0 s,1.3 g/L\n30 min,189.5 mg/L\n1 h 30 min,27 mg/L\n",
    "Column test\n\nTime (min),0,30,90\nTSS (mg/L),1300,189.5,27\n",
    "time_min,conc_mg_L\n0,1300\n30,189.5\n90,27\n",
    "Time in minutes,Suspended solids (mg TSS/L)\n0,1300\n30,189.5\n90,27\n",
    "t (min),T (°C),C (mg/L)\n0,20,1300\n30,20,189.5\n90,21,27\n",
    "Time,Elapsed time (min),Dilution,TSS (mg/L)\n9:00,0,1,1300\n9:30,30,1,189.5\n10:30,90,1,27\n",
    "time (h:mm),TSS (mg/L)\n0:00,1300\n0:30,189.5\n1:30,27\n",
    "time (mm:ss),TSS (mg/L)\n0:00,1300\n30:00,189.5\n90:00,27\n",
    "time (min)  TSS (mg/L)\n----------  ---\n0    1300\n30   189.5\n90   27\n",
    "time (min) TSS (mg/L)\n0 1300\n30 189.5\n90 27\n",
    "| time (min) | TSS (mg/L) |\n|---|---|\n| 0 | 1300 |\n| 30 | 189.5 |\n| 90 | 27 |\n",
    '"time\n(min)","TSS\n(mg/L)"\n0,1300\n30,189.5\n90,27\n',
    "time (min),TSS,Unit\n0,1300,mg/L\n30,189.5,mg/L\n90,27,mg/L\n",
    [["Column test"], [], [None, "Time (min)", "TSS (mg/L)"], *([None, *row] for row in ROWS)],
    [["time (h:mm)", "TSS (mg/L)"], [time(0), "1300"], [time(0, 30), 189.5], [time(1, 30), 27]],
    {"Cover": [["Report"]], "Test": [["time", "tss"], ["min", "mg/L"], *ROWS]},
]


@pytest.mark.parametrize("content", SAME, ids=range(len(SAME)))
def test_ordinary_tables_give_the_same_series(tmp_path, content):
    column, reading = read(Column, tmp_path, content)
    assert column.time == pytest.approx((0, 1800, 5400))
    assert column.concentration == pytest.approx((1.3, 0.1895, 0.027))
    assert reading.warnings == []
    assert list(reading.digests) == [column.data]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.replace("189.5", "l89"), r'row 3, column B "concentration \(mg/L\)": "l89"'),
        (CLEAN.replace("189.5", "<5"), "row 3.*bound"),
        (CLEAN.replace("189.5", "-5"), "row 3.*negative"),
        (CLEAN.replace("189.5", "inf"), "row 3.*finite"),
        (CLEAN.replace("30,1", ",1"), "row 3, column A.*no value"),
        (CLEAN.replace("1300", "1,300"), "row 2.*more cells"),
        ("time (min),TSS (mg/L),notes\n0,1,300,\n30,189,\n", "row 2.*more cells"),
        ('time (min),TSS (mg/L),notes\n0,300,"\n30,189,"\n60,100,\n', "quote"),
        ("time,TSS\n0,300\n", "column A.*no unit"),
        ("time (m),TSS (mg/L)\n0,300\n", "column A.*length"),
        ("time (min),TSS x1000 (mg/L)\n0,300\n", "column B.*unit"),
        ("time (min),TSS (mg/L)\nh,mg/L\n0,300\n", "differs"),
        ("time (min),TSS (mg/L)\n0:30,300\n", "clock"),
        ("time (min),turbidity (NTU)\n0,300\n", "no concentration column"),
        ("time (min),TSS (mg/L),Conc (mg/L)\n0,300,200\n", "could each be"),
        ("time (min);TSS (mg/L)\n0;20.000\n5;10.000\n", "ambiguous"),
        ("time (min),TSS (mg/L)\n", "no rows"),
        ("time (min),0,30\n\nTSS (mg/L),300,l89\n", "column C, row 3.*l89"),
        ("time (min),0,30\nTSS (mg/L),1,300,189\n", "column D, row 1.*no value"),
        ("", "empty"),
        ([["time (min)", "TSS (mg/L)"], [0, "#DIV/0!"]], 'sheet "Data", row 2, column B.*#DIV/0!'),
        ([["time (min)", "TSS (mg/L)"], [0, "=1+1"]], "never calculated"),
        ([["time (min)", "TSS (mg/L)"], [0, datetime(2024, 5, 1)]], "is a date"),
        ({name: [["time (min)", "TSS (mg/L)"], *ROWS] for name in "AB"}, 'sheet = "A"'),
    ],
)
def test_a_fault_is_named(tmp_path, content, message):
    with pytest.raises(InputError, match=r"table\.(csv|xlsx).*" + message):
        read(Column, tmp_path, content)


def test_every_bad_cell_is_named_or_counted(tmp_path):
    with pytest.raises(InputError) as raised:
        read(Column, tmp_path, "time (min),TSS (mg/L)\n" + "1,x\n" * 80)
    assert len(raised.value.faults) == limits.FAULTS_SHOWN
    assert f"{80 - limits.FAULTS_SHOWN + 1} more" in raised.value.faults[-1].message


def test_a_sheet_is_chosen_by_name(tmp_path):
    sheets = {name: [["time (min)", "TSS (mg/L)"], [minutes, 1]] for name, minutes in (("A", 1), ("2024", 2))}
    assert read(Column, tmp_path, sheets, sheet=2024)[0].time == (120,)
    with pytest.raises(InputError, match='one of: "A", "2024"'):
        read(Column, tmp_path, sheets, sheet="C")


@pytest.mark.parametrize("gap", ["", "-", "N/A", "NaN"])
def test_a_missing_sample_is_kept_with_a_warning(tmp_path, gap):
    column, reading = read(Column, tmp_path, CLEAN.replace("189.5", gap))
    assert math.isnan(column.concentration[1])
    assert "row 3" in reading.warnings[0]


def test_what_is_assumed_of_a_table_gets_a_warning(tmp_path):
    column, reading = read(Column, tmp_path, "no,time (min),Effluent TSS (mg/L)\n1,5,300\n2,0,200\nTotal,5,500\n")
    assert column.time == (300, 0)
    assert "was read as the concentration" in reading.warnings[0]
    assert "row 4" in reading.warnings[1]


def test_either_set_of_series_will_do(tmp_path):
    by_mass, _ = read(Sizes, tmp_path, [["Size (µm)", "Mass (%)"], [10, (0.25, "0%")], [20, 75]])
    assert (by_mass.diameter, by_mass.mass_fraction) == (pytest.approx((1e-5, 2e-5)), (0.25, 0.75))
    counted, _ = read(Sizes, tmp_path, "from (um),to (um),size (um),count (1/mL)\n2,4,3,500\n")
    assert (counted.diameter, counted.upper, counted.number) == (None, pytest.approx((4e-6,)), (5e8,))
    with pytest.raises(InputError, match="no mass_fraction"):
        read(Sizes, tmp_path, "size (um),cumulative mass fraction\n2,0.5\n")


@pytest.mark.parametrize(
    "content",
    [
        "time (h),flow (L/s)\n0,1\n2,3\n",
        "time (h:mm),flow (L/s)\n0:00,1\n2:00,3\n",
        "time,flow (L/s)\n0:00:00,1\n2:00:00,3\n",
        "time,flow (L/s)\n0 min,1\n2 h,3\n",
        "t (h),0,2\nflow (L/s),1,3\n",
        "date,time (h),flow (L/s)\n2024-01-31,0,1\n2024-02-01,2,3\n",
        "time,flow (L/s)\n2024-01-31 23:00,1\n2024-02-01 01:00,3\n",
        "timestamp,flow (L/s)\n31/01/2024 11:00 PM,1\n01/02/2024 1:00 AM,3\n",
        "date,time,flow (L/s)\n31 Jan 2024,23:00,1\n1 Feb 2024,01:00,3\n",
        [["time", "flow (L/s)"], [datetime(2024, 1, 31, 23), 1], [datetime(2024, 2, 1, 1), 3]],
    ],
)
def test_a_storm_may_be_dated(tmp_path, content):
    storm, _ = read(Storm, tmp_path, content)
    assert (storm.time, storm.flow) == ((0, 7200), (0.001, 0.003))


def test_series_in_the_spec():
    reading = Reading()
    written = {"time": ["0 s", "1 h", "90 min"], "concentration": {"unit": "g/L", "values": ["1.500", None, 2]}}
    column = Column.model_validate(written, context=reading)
    assert (column.time, column.concentration[::2]) == ((0, 3600, 5400), (1.5, 2))
    assert reading.warnings == ["concentration: value 2 is taken as a missing sample"]


@pytest.mark.parametrize(
    ("times", "message"),
    [
        ([0, 1], "no unit"),
        ({"unit": "m", "values": [0, 1]}, "length"),
        ({"units": "h", "values": [0, 1]}, 'did you mean "unit"'),
        ({"unit": "h", "values": [0, -1]}, "value 2.*negative"),
        ({"unit": "h", "values": [0, math.nan]}, "value 2 is missing"),
        ({"unit": "h", "values": [True, math.inf]}, "value 1.*value 2"),
        ({"unit": "h", "values": []}, "at least one"),
        ({"unit": "h", "values": [0, 1, 2]}, "time has 3 values but concentration has 2"),
    ],
)
def test_a_bad_series_in_the_spec(times, message):
    with pytest.raises(ValidationError, match=message):
        Column.model_validate({"time": times, "concentration": ["1 g/L", "2 g/L"]})


def test_a_table_and_series_together_are_refused(tmp_path):
    with pytest.raises(ValidationError, match="both data and time"):
        read(Column, tmp_path, CLEAN, time=["1 h"])


def test_the_schema_asks_for_the_series_or_a_table():
    validator = jsonschema.Draft202012Validator(Column.model_json_schema())
    assert validator.is_valid({"data": "a.csv"})
    assert validator.is_valid({"time": {"unit": "h", "values": [1]}, "concentration": ["1 g/L"]})
    assert not validator.is_valid({"time": {"unit": "h", "values": [1]}})

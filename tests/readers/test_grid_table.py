import math

import numpy as np
import pytest
from pydantic import ValidationError

from designopt.errors import InputError
from tests.readers.saving import Flocculent, read

BODY = "0.5,100,50,20\n1,150,120,80\n"
REMOVED = "0.5,50,75,90\n1,25,40,60\n"
LONG = "depth (m),time (min),TSS (mg/L)\n0.5,30,100\n0.5,60,50\n0.5,90,20\n1,30,150\n1,60,120\n1,90,80\n"
SAME = [
    LONG,
    LONG.replace("depth (m),time (min),TSS (mg/L)", "depth,time,TSS\nm,min,mg/L"),
    "t (h),z (cm),% removal\n0.5,50,50\n0.5,100,25\n1,50,75\n1,100,40\n1.5,50,90\n1.5,100,60\n",
    "Concentration (mg/L)\nDepth (m),30 min,60 min,90 min\n" + BODY,
    "Initial TSS (g/L),0.2\nTSS in mg/L\nDepth (m),t = 30 min,t = 1 h,t = 1 h 30 min\n" + BODY,
    "Depth (m),TSS at 30 min (mg/L),TSS at 60 min (mg/L),TSS at 90 min (mg/L)\n" + BODY,
    "Depth,30 min,60 min,90 min\nm,mg/L,mg/L,mg/L\n" + BODY,
    "TSS (mg/L)\nDepth (m) \\ Time (min),30,60,90\n" + BODY,
    "Percent removal\nDepth (m),Time (min),,\n,30,60,90\n" + REMOVED,
    "Removal (%) for an initial TSS in mg/L of 200\nDepth (m),30 min,60 min,90 min\n" + REMOVED,
    "Removal (%) with TSS = 200 mg/L\n,Time (min),,\nDepth (m),30,60,90\n" + REMOVED,
    "Removal\nDepth (m),30 min,60 min,90 min\n0.5,50%,75%,90%\n1,25%,40%,60%\n",
    "C/C0\nDepth (m),30 min,60 min,90 min\n0.5,0.5,0.25,0.1\n1,0.75,0.6,0.4\n",
    "TSS (mg/L);;\nTime (min);0,5 m;1,0 m;Notes\n30;100;150;\n60;50;120;ok\n90;20;80;\n",
    "TSS (mg/L)\nTime (min),Port 1 (0.5 m),Port 2 (1 m)\n30,100,150\n60,50,120\n90,20,80\n",
    [
        ["Removal (%)", "Time (min)"],
        ["Depth (m)", 30, 60, 90],
        [0.5, (0.5, "0%"), (0.75, "0.0%"), 90],
        [1, 25, 40, 60],
    ],
]


@pytest.mark.parametrize("content", SAME, ids=range(len(SAME)))
def test_long_and_wide_tables_give_the_same_grid(tmp_path, content):
    test, reading = read(Flocculent, tmp_path, content, initial="200 mg/L")
    assert (test.depth, test.time) == ((0.5, 1), (1800, 3600, 5400))
    assert np.array(test.concentration) == pytest.approx(np.array([[100, 50, 20], [150, 120, 80]]) / 1000)
    assert reading.warnings == []


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Depth (m),30 min,60 min,90 min\n" + BODY, "no unit.*title"),
        ("TSS (mg/L)\nDepth (m),30,60,90\n" + BODY, "no unit"),
        ("TSS (mg/L)\nRemoval (%)\nDepth (m),30 min,60 min,90 min\n" + BODY, "more than one meaning"),
        ("Removal (%)\nDepth (m),30 min,60 min,90 min\n" + BODY, "row 4, column B.*more than 100"),
        ("Removal\nDepth (m),30 min,60 min,90 min\n" + REMOVED, "more than 1"),
        ("TSS (mg/L)\nDepth (m),30 min,60 min,l20 min\n" + BODY, "l20"),
        ("TSS (mg/L)\nDepth (m),30 min,6O min,90 min\n" + BODY, "6O"),
        ("TSS (mg/L)\nDepth (m),30 min,,90 min\n" + BODY, "column C"),
        (LONG + "1,90,70\n", "row 8: repeats 1 m at 90 min from row 7"),
    ],
)
def test_a_fault_is_named(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read(Flocculent, tmp_path, content, initial="200 mg/L")


def test_a_sample_with_no_row_is_a_gap(tmp_path):
    test, reading = read(Flocculent, tmp_path, LONG.replace("1,60,120\n", ""), initial="200 mg/L")
    assert math.isnan(test.concentration[1][1])
    assert "1 m at 60 min" in reading.warnings[0]


@pytest.mark.parametrize(
    ("rows", "message"),
    [([[1, 2]], "depth has 2 values but concentration has 1"), ([[1, 2], [1]], "row 2 of"), ([1, 2], "a row of")],
)
def test_a_grid_in_the_spec_must_fit_its_axes(rows, message):
    axes = {"initial": "1 g/L", "depth": ["1 m", "2 m"], "time": ["1 h", "2 h"]}
    with pytest.raises(ValidationError, match=message):
        Flocculent.model_validate(axes | {"concentration": {"unit": "mg/L", "values": rows}})

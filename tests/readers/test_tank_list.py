import pytest

from designopt.errors import InputError
from designopt.readers.reading import Reading
from designopt.readers.source import TableSource
from designopt.readers.tank_list import read_tank_list
from tests.readers.saving import save

TANKS = [
    {"name": "A", "count": 2, "shape": "circular", "diameter": "25 m", "depth": "3.5 m"},
    {"name": "B", "shape": "rectangular", "length": "30 m", "width": "6 m", "depth": "4 m"},
]
SAME = [
    "name,count,shape,diameter (m),length (m),width (m),depth (m)\nA,2,Round,25,,,3.5\nB,,rect.,-,30,6,4\n",
    "Tanks;;\nTank No.;Qty;Ø [m];L [m];B [m];SWD [m];Built\nA;2;25;;;3,500;1974\nB;;;30,0;6;4;1990\n",
    "Tag,No. of tanks,Dia.,Length,Width,Side water depth\n,,m,m,m,mm\nA,2,25,,,3500\nB,,,30,6,4000\n",
    [["ID", "Count", "Diameter", "Length", "Width", "Depth"], ["A", 2, "25 m", None, None, "3.5 m"],
     ["B", None, None, "30 m", "6 m", "400 cm"]],
]  # fmt: skip


def tanks(folder, content):
    reading = Reading(folder)
    return read_tank_list(TableSource(save(folder, content).name), reading), reading.warnings


@pytest.mark.parametrize("content", SAME, ids=range(len(SAME)))
def test_ordinary_lists_give_the_same_tanks(tmp_path, content):
    assert tanks(tmp_path, content) == (TANKS, [])


def test_every_key_of_a_tank_can_be_given(tmp_path):
    header = ["Diameter", "SWD (ft)", "Freeboard (in)", "Weir (ft)", "Trays", "Power (kW)", "X (m)", "Y (m)", "Status"]
    row = ["80'-6\"", 12, 18, "1,200", 0, 1.5, -5, 0, "Proposed", 900, 60]
    expected = {"shape": "circular", "diameter": "80.5 ft", "depth": "12 ft", "freeboard": "1.5 ft", "trays": 0}
    expected |= {"weir_length": "1200 ft", "power": "1.5 kW", "x": "-5 m", "y": "0 m", "new": True}
    expected["plates"] = {"area": "900 m2", "angle": "60 deg"}
    assert tanks(tmp_path, [[*header, "Plate area (m2)", "Plate angle (deg)"], row])[0] == [expected]


@pytest.mark.parametrize("label", ["Total", "TOTAL:", "Sub-total", "Total of all tanks", "Average"])
def test_a_total_is_no_tank(tmp_path, label):
    read, warnings = tanks(tmp_path, f"count,dia (m),depth (m),name\n2,20,4,A\n1,25,4,B\n3,45,8,{label}\n")
    assert [tank["name"] for tank in read] == ["A", "B"]
    assert "row 4" in warnings[0]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("dia (m),depth (m)\n20,4\n25,4\n45,8\n", "row 4.*sum"),
        ("dia,depth\n20,4\n", "no unit"),
        ("No.,dia (m),depth (m)\n4,20,4\n", '"name" or "count"'),
        ("count,dia (m),depth (m)\n1.5,20,4\n", "whole"),
        ("count,dia (m),depth (m)\n0,20,4\n", "1 or more"),
        ("shape,dia (m),depth (m)\noval,20,4\n", "oval"),
        ("status,dia (m),depth (m)\nmaybe,20,4\n", "maybe"),
        ("name,dia (m),depth (m)\nA,20,\n", "row 2, column C.*no depth"),
        ("dia (m),sludge depth (m)\n20,4\n", "no depth column"),
        ("dia (m),L (m),W (m),depth (m)\n20,30,6,4\n", "both"),
        ("dia (m),depth (m)\n" + "20,4\n" * 201, "limit of 200"),
        ([["count", "dia (m)", "depth (m)"], ["#REF!", 20, 4]], "#REF!"),
    ],
)
def test_a_fault_is_named(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        tanks(tmp_path, content)


def test_a_column_that_may_matter_is_not_passed_over(tmp_path):
    text = "dia (m),depth (m),Total weir length (m),Stage\n20,4,120,Primary\n25,4,150,Final\n"
    read, warnings = tanks(tmp_path, text)
    assert "weir_length" not in read[0]
    assert 'head it "weir_length"' in warnings[0]
    assert "one stage" in warnings[1]


@pytest.mark.parametrize(
    ("heading", "used", "unused"),
    [("In service?", "yes", "No"), ("Out of service", "", "x"), ("Status", "Duty", "Off line")],
)
def test_a_tank_marked_as_out_of_use_is_not_in_service(tmp_path, heading, used, unused):
    read, warnings = tanks(tmp_path, f"diameter (m),depth (m),{heading}\n20,4,{used}\n25,4,{unused}\n")
    assert ([tank.get("in_service", True) for tank in read], warnings) == ([True, False], [])


def test_a_remark_that_a_tank_is_disused_gets_a_warning(tmp_path):
    (warning,) = tanks(tmp_path, "diameter (m),depth (m),remarks\n20,4,new scraper\n25,4,Abandoned in 2010\n")[1]
    assert "row 3" in warning and "counted as in service" in warning


def test_shares_of_the_flow(tmp_path):
    read, _ = tanks(tmp_path, "dia (m),depth (m),Flow split (%)\n20,4,70\n20,4,30\n20,4,0\n")
    assert [(tank.get("flow_share"), tank.get("in_service")) for tank in read] == [
        (0.7, None),
        (0.3, None),
        (None, False),
    ]


@pytest.mark.parametrize(
    ("cells", "in_service", "said"),
    [
        (("x", ""), [True, False], "for want of a tick"),
        (("", "no"), [True, False], "row 2 has no answer"),
        (("yes", ""), [True, True], "row 3 has no answer"),
        (("1974", "1998"), [True, True], "dates or numbers"),
    ],
)
def test_a_column_in_service_that_does_not_answer_for_every_tank(tmp_path, cells, in_service, said):
    read, (warning,) = tanks(tmp_path, "dia (m),depth (m),In service\n20,4,{}\n20,4,{}\n".format(*cells))
    assert [tank.get("in_service", True) for tank in read] == in_service
    assert said in warning


@pytest.mark.parametrize("heading", ["Flow (%)", "% flow", "Flow split"])
def test_shares_in_percent_under_a_short_heading(tmp_path, heading):
    read, _ = tanks(tmp_path, f"dia (m),depth (m),{heading}\n20,4,70\n20,4,30\n")
    assert [tank["flow_share"] for tank in read] == [0.7, 0.3]


@pytest.mark.parametrize(
    ("heading", "cells", "said"),
    [
        ("Duty", ("yes", "no"), 'head it "in service"'),
        ("Fläche (m²)", (314, 200), "stated area"),
        ("Settling zone area (m2)", (314, 200), "stated area"),
    ],
)
def test_a_column_that_is_not_read_but_may_matter(tmp_path, heading, cells, said):
    (warning,) = tanks(tmp_path, f"dia (m),depth (m),{heading}\n20,4,{cells[0]}\n20,4,{cells[1]}\n")[1]
    assert said in warning


@pytest.mark.parametrize(
    ("heading", "agrees", "contradicts"),
    [
        ("Surface area (m2)", 200, 180),
        ("Total area (m2)", 400, 300),
        ("Area (ft2)", 2153, 200),
        ("Volume (m3)", 800, 700),
    ],
)
def test_a_stated_size_is_compared_with_the_dimensions(tmp_path, heading, agrees, contradicts):
    text = f"qty,L (m),W (m),depth (m),{heading}\n2,20,10,4,{agrees}\n2,20,10,4,{contradicts}\n"
    (warning,) = tanks(tmp_path, text)[1]
    assert "row 3" in warning and "the stated" in warning


def test_the_parts_of_a_tank(tmp_path):
    header = "dia (m),depth (m),Floor slope,Feed well diameter (m),feed_well.depth (m),Hopper depth (m)"
    (tank,), (warning,) = tanks(tmp_path, f"{header}\n30,4,1:10,6,2,1\n")
    assert (tank["depth"], tank["floor_slope"]) == ("4 m", 0.1)
    assert tank["feed_well"] == {"diameter": "6 m", "depth": "2 m"}
    assert "hopper was not read" in warning


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("Tank,Dia (m),SWD (m)\nA (abandoned),20,4\n", "counted as in service"),
        ("Tank,Dia (m),SWD (m),Remarks\nA,20,4,Future\n", "counted as in service"),
        ("Tank,Qty,Standby,Dia (m),SWD (m)\nA,4,1,20,4\n", "all of its 4"),
        ("Tank,Qty,In service,Dia (m),SWD (m)\nA,4,1,20,4\n", "all of its 4"),
        ("Tank,Qty,Out of service,Dia (m),SWD (m)\nA,4,1,20,4\n", "none of its 4"),
        (",,,,Total\nTank,Qty,Dia (m),SWD (m),Weir length (m)\nA,4,20,4,250\n", "that of one tank"),
    ],
)
def test_what_a_list_says_against_its_reading_is_named(tmp_path, content, said):
    assert said in " ".join(tanks(tmp_path, content)[1])


def test_a_row_in_another_unit_than_the_headings_is_refused(tmp_path):
    with pytest.raises(InputError, match='"ft" differs'):
        tanks(tmp_path, "Tank,Dia (m),SWD (m),Units\nA,20,4,m\nB,25,8,ft\n")


def test_a_first_tank_with_no_sizes_is_no_second_row_of_the_header(tmp_path):
    with pytest.raises(InputError, match="row 2: has no"):
        tanks(tmp_path, "Tank,Dia (m),SWD (m)\nA,,\nB,20,4\n")

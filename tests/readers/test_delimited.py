import pytest

from designopt.errors import InputError
from tests.readers.test_flow_record import flows
from tests.readers.test_tank_list import tanks


def noted(*notes):
    return "date,flow (m3/s),note\n" + "".join(f"2024-03-0{day},{day},{note}\n" for day, note in enumerate(notes, 1))


@pytest.mark.parametrize(
    "note",
    [
        '"Storm\nPumps 1, 2, and 3 on"',
        '"He said ""stop""\n\n12, 13 and 14 off"',
        '"Repaired on\n2024-03-09"',
        '6" main burst',
        '"Big" storm',
    ],
)
def test_a_note_loses_no_row(tmp_path, note):
    assert flows(tmp_path, noted("", note, "", ""))[0] == pytest.approx({"average": 2.5, "max_day": 4})


@pytest.mark.parametrize(
    "notes",
    [("", '"wet', "", ""), ("", '"wet', "", '6" main'), ("", '"', '"', ""), ("", '"wet', "", 'dry"'), ("", '"wet')],
)
def test_an_open_quote_is_refused_with_its_row(tmp_path, notes):
    with pytest.raises(InputError, match=r"quote .* row 3"):
        flows(tmp_path, noted(*notes))


def test_ditto_marks_do_not_swallow_a_tank(tmp_path):
    with pytest.raises(InputError, match=r"quote .* row 3"):
        tanks(tmp_path, 'name,dia (m),depth (m),built\nA,20,4,1974\nB,20,4,"\nC,25,4,"\n')


@pytest.mark.parametrize(
    ("row", "said"),
    [("Note: meter changed", "note"), (",,meter changed", "nothing in"), ("date,flow (m3/s),note", "repeats")],
)
def test_no_row_is_left_out_without_a_word(tmp_path, row, said):
    design, warnings = flows(tmp_path, noted("", "") + f"{row}\n2024-03-03,6,\n")
    assert design["average"] == pytest.approx(3)
    assert "row 4 " in warnings and said in warnings

import pytest

from designopt.units import AmbiguousNumber, UnitError, parse_number


@pytest.mark.parametrize(
    ("text", "decimal", "value"),
    [
        ("1,500", ".", 1500),
        ("1,500", ",", 1.5),
        ("1.500", ".", 1.5),
        ("1.500", ",", 1500),
        ("1.234,5", None, 1234.5),
        ("1,234.5", None, 1234.5),
        ("1 234,5", ",", 1234.5),
        ("1,234.567", None, 1234.567),
        ("0,008", None, 0.008),
        ("1,25E-02", ",", 0.0125),
        ("1.234e3", None, 1234),
        (" −3 ", None, -3),
    ],
)
def test_cells(text, decimal, value):
    assert parse_number(text, decimal=decimal) == value


def test_a_cell_with_two_readings_needs_the_table_s_mark():
    with pytest.raises(AmbiguousNumber):
        parse_number("1,500")


@pytest.mark.parametrize(
    ("text", "decimal"), [("3,5", "."), ("3.5", ","), ("", None), ("n/a", None), ("<2", None), ("5 mg/L", None)]
)
def test_bad_cells(text, decimal):
    with pytest.raises(UnitError):
        parse_number(text, decimal=decimal)

"""Several works in one record, where their times do not give them away."""

from datetime import date

import pytest

from designopt.errors import InputError
from tests.readers.test_flow_record import DAY
from tests.readers.test_records import read


def labelled(heading, labels, flows):
    rows = (f"{label},{date(2024, 3, 1) + n * DAY},{flows[labels[0] != label]}\n" for n, label in enumerate(labels))
    return f"{heading},date,flow (m3/s)\n" + "".join(rows)


@pytest.mark.parametrize(("heading", "labels"), [("zone", ["Ash"] * 5 + ["Elm"] * 5), ("id", ["101", "102"] * 5)])
def test_works_with_flows_far_apart_are_refused(tmp_path, heading, labels):
    text = labelled(heading, labels, (5, 1))
    with pytest.raises(InputError, match=f'"{heading}".*where'):
        read(tmp_path, text)
    assert read(tmp_path, text, where={heading: labels[0]})[0]["average"] == pytest.approx(5)


@pytest.mark.parametrize("labels", ["AAAAABBBBB", "ABABABABAB"])
def test_parts_with_like_flows_get_a_warning(tmp_path, labels):
    flows, warnings, _ = read(tmp_path, labelled("zone", labels, (5, 4)))
    assert flows["average"] == pytest.approx(4.5)
    assert '"zone"' in warnings


@pytest.mark.parametrize("names", [("Wet", "Dry"), ("February", "March"), ("2", "1")])
def test_a_season_or_a_count_of_pumps_is_no_site(tmp_path, names):
    flows, warnings, _ = read(tmp_path, labelled("x", [names[0]] * 5 + [names[1]] * 5, (5, 1)))
    assert flows["average"] == pytest.approx(3)
    assert "where" not in warnings


def sheet(site, first, header=("date", "site", "flow (m3/s)")):
    return [list(header), *([date(2024, 3, first + n), site, n + 1] for n in range(3))]


def test_sheets_of_two_sites_are_not_joined(tmp_path):
    with pytest.raises(InputError, match='"Elm" where an earlier sheet has "Ash"'):
        read(tmp_path, {"A": sheet("Ash", 1), "B": sheet("Elm", 4)}, sheet=["A", "B"])


def test_a_dated_sheet_with_other_headings_is_named(tmp_path):
    book = {"A": sheet("Ash", 1), "B": sheet("Ash", 4, ("Tag", "Ort", "Menge"))}
    assert '"B" has dated rows too' in read(tmp_path, book)[1]


@pytest.mark.parametrize("labels", [["Ash", "", "", "Elm", "", ""], ["Ash"] * 4 + ["Elm"] * 3 + ["Ash"] * 4])
def test_works_named_once_or_in_uneven_turns(tmp_path, labels):
    rows = (
        f"{label},{date(2024, 3, 1) + n * DAY},{1 if 3 < n + ('' in labels) < 7 else 5}\n"
        for n, label in enumerate(labels)
    )
    with pytest.raises(InputError, match=r'"Name".*where'):
        read(tmp_path, "Name,date,flow (m3/s)\n" + "".join(rows))


def test_where_needs_the_name_in_every_row(tmp_path):
    with pytest.raises(InputError, match=r"row 4.*fill it in"):
        read(tmp_path, labelled("site", ["Ash", "Ash", "", "", ""], (5, 4)), where={"site": "Ash"})

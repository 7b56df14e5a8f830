"""What a report says, for every outcome."""

import hashlib
import math
import re

import pytest

import designopt
from designopt.reports.content.compose import compose
from designopt.reports.document import Table
from designopt.units import kinds
from tests.reports.samples import TANKS, checked, example, page, plant

DESIGN = """
[stage.design]
shapes = ["circular"]
count = {{ min = 1, max = {most} }}
diameter = {{ min = "2 m", max = "{widest}", step = "0.5 m" }}
depth = "4 m"
"""


def optimized(folder, most=1, widest="30 m", **keys):
    return designopt.optimize(plant(folder, DESIGN.format(most=most, widest=widest), **keys))


def table(result, title):
    blocks = (block for section in compose(result).sections[1:] for block in section.blocks)
    return next(block for block in blocks if isinstance(block, Table) and block.title == title)


def test_sections_come_in_the_order_of_a_calculation_package():
    order = "summary basis drawings compliance calculations analyses equipment optimization notes checklist record"
    assert [section.id for section in compose(example("optimize", "new-primary-stage")).sections] == order.split()


def test_a_failure_and_its_remedy_come_before_the_design_basis(tmp_path):
    front = page(checked(tmp_path), tmp_path).text.partition("Contents")[0]
    assert "Fail The tanks break 1 enforced limit." in front
    assert "3 m, which must be at least 3.5 m. Smallest remedy: a depth of 3.5 m" in front


def test_compliance_is_worst_first(tmp_path):
    rows = [[cell.text.replace("\u00a0", " ") for cell in row[1:]] for row in table(checked(tmp_path), "Primary").rows]
    assert rows == [
        ["Water depth", "3 m", "≥ 3.5 m", "117 %", "Fail"],
        ["Overflow rate", "30 m/d", "≤ 40 m/d", "75 %", "Pass"],
    ]


def test_a_finding_shows_its_working_clause_and_provenance(tmp_path):
    text = page(checked(tmp_path), tmp_path).text
    assert "firm/overflow · clause 4.1 · shall · provenance not stated" in text
    assert "= length × width = 40 m × 5 m = 200 m²" in text


def test_a_narrow_failure_never_looks_equal_to_its_limit(tmp_path):
    row = table(checked(tmp_path, TANKS.replace('"3 m"', '"3.49999 m"')), "Primary").rows[0]
    assert (row[2].text, row[4].text, row[5].text) == ("3.49999 m", "100.0003 %", "Fail")


def test_a_us_spec_is_reported_in_us_units(tmp_path):
    text = page(checked(tmp_path, top='units = "US"'), tmp_path).text
    assert "736.3 gpd/ft²" in text  # 1 m/d is 24.5424 gpd/ft2
    assert "30 m/d" not in text


def test_the_title_block_has_a_date_only_if_the_spec_does(tmp_path):
    assert "Date" not in dict(compose(checked(tmp_path)).particulars)
    block = dict(compose(checked(tmp_path, top='report = { date = 2024-05-06, checked_by = "Zoë" }')).particulars)
    assert (block["Date"], block["Checked by"], block["Prepared by"]) == ("2024-05-06", "Zoë", "")


def test_missing_data_is_named_and_is_no_pass(tmp_path):
    rule = '[[rule]]\nid = "fb"\nclause = "5"\ntitle = "FB"\nlevel = "shall"\nquantity = "freeboard"\nmin = "0.3 m"'
    text = page(checked(tmp_path, TANKS.replace('"3 m"', '"4 m"'), rules=rule), tmp_path).text
    assert "Incomplete Not everything could be judged" in text
    assert "Give stage.tanks.freeboard in the spec." in text


def test_a_waiver_qualifies_the_verdict_and_gives_its_reason(tmp_path):
    result = checked(tmp_path, TANKS + '\nwaivers = [{ rule = "firm/depth", reason = "Built in 1974" }]')
    assert "except for 1 limit waived" in compose(result).verdict.statement
    assert table(result, "Waivers").rows[0][-1].text == "Built in 1974"


def test_the_caveat_stands_beside_the_verdict(tmp_path):
    result = example("check", "existing-plant")
    assert result.caveat in page(result, tmp_path).text.partition("What to do")[0]


def test_manual_items_and_digests_close_the_report(tmp_path):
    end = page(checked(tmp_path), tmp_path).text.rpartition("Reviewer’s checklist")[2]
    assert "Scum is removed" in end
    assert designopt.__version__ in end
    assert all(
        hashlib.sha256((tmp_path / name).read_bytes()).hexdigest() in end for name in ("plant.toml", "firm.toml")
    )


def test_a_new_weir_is_rounded_up(tmp_path):
    # 300 m2 needs 19.54 m, so 20 m, whose circumference is 62.832 m.
    assert "Ø 20 m, 4 m deep, with 62.84 m of weir" in page(optimized(tmp_path), tmp_path).text


def test_no_design_gives_the_conflict_and_its_relaxation(tmp_path):
    text = page(optimized(tmp_path, widest="10 m"), tmp_path).text
    assert "No design" in text
    assert f"from at most 40 m/d to {math.ceil(120_000 / (25 * math.pi)) / 10} m/d" in text
    assert "firm/overflow" in text


@pytest.mark.parametrize("changes", [{"gap": 0.04}, {"value": None}])
def test_a_search_cut_short_is_never_called_the_least(tmp_path, changes):
    result = optimized(tmp_path)
    cut = result.optimization.model_copy(update={"status": "time_limit", "optimum": None, **changes})
    text = page(result.model_copy(update={"optimization": cut}), tmp_path).text
    assert "stopped at its time limit" in text
    assert not any(claim in text for claim in ("optimal", "Proven", "the least in", "Least possible", "No design"))


def test_many_alternatives_are_trimmed_around_the_chosen_one(tmp_path):
    listed = table(optimized(tmp_path, most=40), "Alternatives for Primary")
    assert len(listed.rows) == 12
    assert [row[-1].text for row in listed.rows].count("chosen") == 1
    assert "12 of 40" in listed.note


def test_capacity_is_rounded_down(tmp_path):
    result = designopt.capacity(plant(tmp_path, TANKS.replace('"40 m"', '"40.0020 m"')))
    assert "the capacity is 16,000 m³/d" in compose(result).verdict.detail  # 40 x 400.02 = 16,000.8


def test_a_simulation_is_reported_with_its_charts():
    report = compose(example("simulate", "storm"))
    assert report.purpose == "Clarifier simulation"
    assert {"Sludge blanket", "Effluent solids"} <= {picture.title for picture in report.pictures}


@pytest.mark.parametrize(("readings", "rows"), [(5, 5), (200, 4)])
def test_laboratory_readings_are_listed_or_else_summarised(tmp_path, readings, rows):
    times, left = [7 * n for n in range(readings)], [300 - n for n in range(readings)]
    data = f"""
    [stage.settling]
    model = "discrete_column"
    depth = "2 m"
    time = {{ unit = "min", values = {times} }}
    concentration = {{ unit = "mg/L", values = {left} }}
    """
    listed = table(checked(tmp_path, TANKS + data), "Settling data: readings")
    assert [column.title for column in listed.columns[-2:]] == ["Time (min)", "Concentration (mg/L)"]
    assert len(listed.rows) == rows
    assert [str(left[-1])] == [row[-1].text for row in listed.rows if row[-2].text == f"{times[-1]:,}"][:1]


def test_an_si_plant_under_a_us_pack_is_compared_in_si_and_has_no_weir_on_its_filters():
    sections = {section.id: section.blocks for section in compose(example("optimize", "drinking-water-train")).sections}
    compared = [
        cell.text
        for block in sections["compliance"]
        if isinstance(block, Table)
        for row in block.rows
        for cell in row[2:4]
    ]
    assert len(compared) > 30 and not [text for text in compared if re.search(r"\b(ft|in|gpm|gpd)\b", text)]
    parameters = {row[0].text for block in sections["summary"] if block.title == "Filters" for row in block.rows}
    assert {"Filtration rate", "Detention time", "Head loss of the clean bed"} <= parameters
    assert not [title for title in parameters if "Weir" in title or "Overflow" in title]


def rule(limits, quantity="depth"):
    return f'[[rule]]\nid = "own"\nclause = "5"\ntitle = "Own"\nlevel = "shall"\nquantity = "{quantity}"\n{limits}'


def test_a_range_may_be_strict_at_one_end_only(tmp_path):
    text = page(checked(tmp_path, rules=rule('above = "2 m"\nmax = "3 m"')), tmp_path).text
    assert "> 2 m, ≤ 3 m" in text
    assert "3 m is above 2 m and at most 3 m" in text


def test_a_remedy_by_an_alternative_can_be_followed(tmp_path):
    # 12,000 m3/d at 25 m/d needs 480 m2, or 2 x 48 m x 5 m, which holds the water for only 2.88 h.
    limits = 'min = "4 h"\nor_else = [{ quantity = "overflow_rate", max = "25 m/d" }]'
    text = page(checked(tmp_path, rules=rule(limits, "detention_time")), tmp_path).text
    assert "A length of 48 m" in text
    assert "or else overflow_rate at most 25 m/d" in text


def test_a_check_does_not_claim_the_limits_of_a_simulation():
    unrun = compose(example("check", "storm"))
    assert "Those of the simulation were not judged" in unrun.verdict.statement
    assert "Run designopt simulate" in unrun.summary[0].entries[0].text
    assert "Run designopt simulate" not in str(compose(example("simulate", "storm")).summary)


def test_what_to_build_includes_its_plates_and_trays(tmp_path):
    fitted = DESIGN.format(most=1, widest="30 m") + 'trays = 1\nplates = { area_ratio = 3, angle = "60 deg" }'
    text = page(designopt.optimize(plant(tmp_path, fitted)), tmp_path).text
    assert "of weir and 1 tray and 942.5 m² of plates at 60° (T1)" in text  # 3 x 314.16 m2


def test_a_limit_eased_in_minutes_would_do_as_printed(tmp_path):
    # 4 m x 78.540 m2 holds 12,000 m3/d for 37.699 min, so 37.7 min would not do.
    result = optimized(tmp_path, widest="10 m")
    conflict = result.optimization.conflict[0].model_copy(
        update={"kind": kinds.TIME, "side": "min", "limit": 0.75, "gives_way_at": math.pi / 5}
    )
    result = result.model_copy(
        update={"optimization": result.optimization.model_copy(update={"conflict": (conflict,)})}
    )
    assert "from at least 45 min to 37.69 min" in page(result, tmp_path).text


def test_a_stage_that_cannot_be_rated_says_so(tmp_path):
    assert "Not rated" in page(designopt.capacity(plant(tmp_path, stage="")), tmp_path).text


def test_us_working_gives_the_factors_that_it_needs(tmp_path):
    text = page(checked(tmp_path, top='units = "US"'), tmp_path).text
    assert f"{1728 / 231:.5f} gal" in text
    assert f"{3.785411784 / 0.45359237:.4f} lb/d" in text


def test_the_formats_of_one_result_share_its_content_and_no_other_result_does(tmp_path):
    failing, passing = checked(tmp_path), checked(tmp_path, TANKS.replace('"3 m"', '"4 m"'))
    assert compose(failing).sections[0] is compose(failing).sections[0]
    assert [compose(result).verdict.word for result in (passing, failing)] == ["Pass", "Fail"]

"""The design summary and the shared working, against figures worked by hand."""

from designopt.reports.content.compose import compose
from designopt.reports.document import Calculation, Table
from tests.reports.samples import SOUND, TANKS, checked, with_doubt

RULE = '[[rule]]\nid = "{0}"\nclause = "{0}"\ntitle = "Rule {0}"\nlevel = "{1}"\nquantity = "overflow_rate"\n{2}\n'


def summary(result):
    section = compose(result).sections[0]
    assert section.title == "Design summary"
    return section.blocks[0]


def texts(table):
    return [[cell.text.replace("\u00a0", " ") for cell in row] for row in table.rows]


def row_of(table, title):
    return next(row[1:] for row in texts(table) if row[0] == title)


def test_a_row_for_each_parameter_and_a_column_for_each_flow_and_a_tank_out(tmp_path):
    table = summary(checked(tmp_path, TANKS + '\nflow = { average = "12000 m3/d", peak_factor = 2 }'))
    heads = ["Average", "Peak hour", "Average, one tank out", "Peak hour, one tank out"]
    assert [column.title for column in table.columns] == ["Parameter", "Unit", *heads, "Limit", "Clause", "Status"]
    assert row_of(table, "Overflow rate") == ["m/d", "30", "60", "60", "120", "≤ 40 at average", "4.1 [1]", "Pass"]
    assert row_of(table, "Detention time")[:5] == ["h", "2.4", "1.2", "1.2", "0.6"]
    assert row_of(table, "Side water depth")[-3:] == ["≥ 3.5", "4.2 [1]", "Fail"]
    assert table.note.startswith("The stage fails.")
    assert "[1] Design basis." in table.note


def test_only_the_tightest_enforced_limit_is_given_and_its_value_where_no_column_has_it(tmp_path):
    rules = RULE.format(5, "shall", 'max = "35 m/d"') + RULE.format(6, "typical", 'max = "31 m/d"')
    rules += RULE.format(7, "shall", 'max = "50 m/d"\nflow_fraction = 0.75\nout_of_service = 1')
    limits = [row[-3] for row in texts(summary(checked(tmp_path, rules=rules))) if row[-3].startswith("≤")]
    assert limits == ["≤ 35 at average", "≤ 50 at 75 % of average, one tank out (is 45)"]


def test_a_narrow_failure_does_not_look_equal_to_its_limit(tmp_path):
    table = summary(checked(tmp_path, rules=RULE.format(5, "shall", 'max = "29.9999 m/d"')))
    assert row_of(table, "Overflow rate") == ["m/d", "30", "60", "≤ 29.9999 at average", "5 [1]", "Fail"]


def test_each_group_is_judged_for_its_own_size_and_the_worst_is_taken_out(tmp_path):
    tanks = """tanks = [
      { name = "Idle", shape = "rectangular", length = "9 m", width = "5 m", depth = "1 m", in_service = false },
      { name = "Old", shape = "rectangular", length = "20 m", width = "5 m", depth = "3 m" },
      { name = "Big", shape = "rectangular", length = "60 m", width = "5 m", depth = "4 m" },
    ]"""
    table = summary(checked(tmp_path, tanks))
    assert [row_of(table, f"Side water depth, {name}")[-1] for name in ("Old", "Big")] == ["Fail", "Pass"]
    assert row_of(table, "Overflow rate")[1:3] == ["30", "120"]  # on 400 m2, and on the 100 m2 of the small tank
    assert "Out of service, and left out: Idle." in table.note


def test_a_single_tank_has_no_loading_when_it_is_out(tmp_path):
    table = summary(checked(tmp_path, TANKS.replace("count = 2", "count = 1")))
    assert row_of(table, "Tanks in service")[1:3] == ["1", "0"]
    assert row_of(table, "Overflow rate")[1:3] == ["60", "–"]


def test_a_doubt_goes_with_the_table(tmp_path):
    table = summary(with_doubt(checked(tmp_path, SOUND), "unknown", "incomplete"))
    assert "The stage is not shown to comply. Not shown: Length of the test." in table.note


def test_shared_working_is_given_once_and_each_finding_refers_to_it(tmp_path):
    result = checked(tmp_path, rules=RULE.format(5, "shall", 'max = "70 m/d"\nout_of_service = 1'))
    blocks = next(section.blocks for section in compose(result).sections if section.id == "calculations")
    (shared,) = (block for block in blocks if isinstance(block, Table))
    assert [row[:2] for row in texts(shared)] == [["W1.1", "Flow to the stage"], ["W1.2", "Plan area of one tank"]]
    assert texts(shared)[1][2] == "area = length × width = 40 m × 5 m = 200 m²"
    own = next(block for block in blocks if isinstance(block, Calculation) and block.rule == "firm/5")
    assert [line.result for line in own.lines] == ["200 m²", "60 m/d"]
    assert dict(own.remarks)["Basis"].text == "Average flow, one tank out; from W1.1, W1.2"


def test_a_broken_limit_stands_on_its_parameters_own_row(tmp_path):
    table = summary(checked(tmp_path, rules=RULE.format(5, "shall", 'max = "50 m/d"\nout_of_service = 1')))
    assert row_of(table, "Overflow rate")[-3:] == ["≤ 50 at average, one tank out", "5 [1]", "Fail"]


def test_a_rules_own_formula_is_not_named_after_one_flow(tmp_path):
    rule = RULE.format(5, "shall", 'max = "90 m/d"').replace("overflow_rate", "2 * overflow_rate")
    table = summary(checked(tmp_path, rules=rule.replace("Rule 5", "Twice the rate at average flow")))
    assert row_of(table, "Twice the rate")[:3] == ["m/d", "60", "120"]


def test_a_removal_target_stands_beside_the_removal(tmp_path):
    model = 'settling = { model = "primary_empirical" }\ntarget = { removal = "50 %" }\n'
    rows = [row for row in texts(summary(checked(tmp_path, model + TANKS))) if row[0].startswith("Removal")]
    assert [row[0] for row in rows] == ["Removal of suspended solids", "Removal of BOD"]
    assert rows[0][-3:] == ["≥ 50 at average", "the spec", "Pass"]

"""The workbook's formulas, worked out again by LibreOffice and compared with the checker."""

import openpyxl
import pytest

import designopt
from designopt.checker.results import every_finding
from tests.reports.samples import checked, converted, example, written

PACK = """
pack = { id = "firm", title = "Design basis" }

[[rule]]
id = "overflow"
clause = "1"
title = "Overflow rate"
level = "shall"
quantity = "overflow_rate"
flow = "peak_hour"
max = "1200 gpd/ft2"

[[rule]]
id = "solids"
clause = "2"
title = "Solids loading with a tank out"
level = "shall"
quantity = "solids_loading"
flow_fraction = 0.75
out_of_service = 1
max = "35 lb/d/ft2"

[[rule]]
id = "weir"
clause = "3"
title = "Weir loading"
level = "typical"
quantity = "weir_loading"
max = "9000 gpd/ft"

[[rule]]
id = "time"
clause = "4"
title = "Detention time"
level = "shall"
quantity = "detention_time"
min = "4 h"
max = "12 h"

[[rule]]
id = "shape"
clause = "5"
title = "Depth for the diameter"
level = "shall"
quantity = "depth"
min = "max([10 ft], sqrt(area) / 7 - [1 ft] / (2 / 3))"

[[rule]]
id = "module"
clause = "6"
title = "Standard diameters"
level = "shall"
quantity = "diameter"
multiple_of = "5 ft"
"""
TIERS = """
[[rule]]
id = "large-plants"
clause = "7"
title = "Weir loading above 3 MGD"
level = "shall"
when = { average_flow = { above = "3 MGD" } }
quantity = "weir_loading"
max = "30000 gpd/ft"

[[rule]]
id = "wide-tanks"
clause = "8"
title = "Depth of wide tanks"
level = "shall"
when = { diameter = { at_least = "80 ft" } }
quantity = "depth"
min = "13 ft"
"""
# An edit, and then the status of: overflow, solids, large-plants, wide-tanks.
EDITS = {
    "same-tier": ({"average_flow": 3.5}, "Pass Pass Pass Pass"),
    "on-the-edge": ({"average_flow": 3}, "Pass Pass Stale Pass"),
    "tank-enters-tier": ({"diameter_t1": 80}, "Pass Pass Pass Stale"),
    "more-ways-out": ({"count_t2": 2}, "Pass Stale Pass Pass"),
    "blank": ({"average_flow": None}, "Unknown Unknown Stale Pass"),
    "negative": ({"diameter_t1": -70}, "Unknown Unknown Unknown Stale"),
    "low-peak": ({"peak_factor": 0.5}, "Unknown Pass Pass Pass"),
}
SPEC = """
rules = ["firm.toml"]
units = "US"
flow = {{ average = "{flow} MGD", peak_factor = 2.5 }}

[[stage]]
name = "Final"
service = "secondary"
process = "activated_sludge"
mlss = "3000 mg/L"
return_ratio = 0.75
tanks = [
  {{ name = "Old", count = 2, shape = "circular", diameter = "{diameter} ft", depth = "12 ft" {shares[0]} }},
  {{ name = "Big", shape = "circular", diameter = "90 ft", depth = "14 ft" {shares[1]} }},
]
"""
SHARES = {"by-area": ("", ""), "stated": (", flow_share = 0.3", ", flow_share = 0.4")}
CHANGES = {"more-flow": (7.5, 70), "wider": (5, 112), "narrower": (3, 45)}
EXAMPLES = ("us-wastewater-plant", "existing-plant", "settling/plates", "settling/solids-flux")
SLUDGE = """
flow = {{ average = "{average_flow} m3/d" }}

[[stage]]
name = "Final"
service = "secondary"
mlvss = "{mlvss_s1} mg/L"
volatile_fraction = 0.8
return_ratio = 0.6

[[stage.tanks]]
shape = "circular"
diameter = "{diameter_t1} m"
depth = "4 m"
notches = {{ spacing = "150 mm", angle = "{notch_angle_t1} deg", depth = "75 mm" }}

[[stage]]
name = "Thickener"
service = "thickening"
influent_tss = "{influent_tss_s2} mg/L"
thickener = {{ underflow = "5 % solids", capture = "{capture_s2} %", storage_time = "24 h" }}
tanks = [{{ shape = "circular", diameter = "20 m", depth = "3.5 m" }}]

[[stage]]
name = "Flotation"
service = "flotation"
influent_tss = "5000 mg/L"
flotation = {{ gauge_pressure = "450 kPa", saturation = 0.8, recycle_ratio = {recycle_ratio_s3} }}
target = {{ overflow_rate = "100 m/d" }}
tanks = [{{ shape = "circular", diameter = "12 m", depth = "3 m" }}]
"""
SLUDGE_INPUTS = {  # as checked, and as changed
    "average_flow": (3000, 4500),
    "mlvss_s1": (2400, 3000),
    "diameter_t1": (15, 17),
    "notch_angle_t1": (90, 60),
    "influent_tss_s2": (8000, 12000),
    "capture_s2": (90, 95),
    "recycle_ratio_s3": (2, 3),
}
BEFORE, AFTER = ({name: values[n] for name, values in SLUDGE_INPUTS.items()} for n in (0, 1))


def sludge_works(folder, inputs):
    (folder / "sludge.toml").write_text(SLUDGE.format(**inputs))
    return designopt.check(designopt.load(folder / "sludge.toml"))


def judged(folder, shares, flow=4, diameter=70, more=""):
    (folder / "firm.toml").write_text(PACK + more)
    (folder / "plant.toml").write_text(SPEC.format(flow=flow, diameter=diameter, shares=SHARES[shares]))
    return designopt.check(designopt.load(folder / "plant.toml"))


def edited(result, path, **inputs):
    """A copy with these inputs. openpyxl saves no formula's value, so LibreOffice has to work out each one."""
    book = openpyxl.load_workbook(written(result, path.parent, "xlsx"))
    for name, value in inputs.items():
        ((sheet, cell),) = book.defined_names[name].destinations
        book[sheet][cell] = value
    book.save(path)
    return path


def rows(book, sheet):
    titles, *values = book[sheet].values
    return [dict(zip(titles, row, strict=True)) for row in values]


def about(values):
    return tuple(pytest.approx(one, rel=1e-9) if isinstance(one, float | int) else one for one in values)


def verdict(book):
    return dict(book["Summary"].values)["Verdict"]


@pytest.fixture(scope="module")
def recalculated(tmp_path_factory):
    folder = tmp_path_factory.mktemp("workbooks")
    paths = [
        edited(judged(folder, shares), folder / f"{shares}-{name}.xlsx", average_flow=flow, diameter_t1=diameter)
        for shares in SHARES
        for name, (flow, diameter) in CHANGES.items()
    ]
    paths += [edited(example("check", name), folder / f"{name.rpartition('/')[2]}.xlsx") for name in EXAMPLES]
    paths.append(edited(example("check", "settling/solids-flux"), folder / "model.xlsx", average_flow=1))
    paths.append(edited(judged(folder, "by-area"), folder / "text.xlsx", average_flow="4 MGD"))
    paths.append(edited(sludge_works(folder, BEFORE), folder / "sludge.xlsx", **AFTER))
    tiered = judged(folder, "by-area", more=TIERS)
    paths += [edited(tiered, folder / f"{name}.xlsx", **inputs) for name, (inputs, _) in EDITS.items()]
    book = openpyxl.load_workbook(written(example("check", "us-wastewater-plant"), folder, "xlsx"))
    next(row for row in book["Findings"].iter_rows(min_row=2) if row[6].value)[6].value = 1e6
    book.save(folder / "limit.xlsx")
    saved = converted([*paths, folder / "limit.xlsx"], "xlsx", folder)
    return {path.stem: openpyxl.load_workbook(path, data_only=True) for path in saved}


@pytest.mark.parametrize("shares", SHARES)
@pytest.mark.parametrize("change", CHANGES)
def test_a_changed_flow_and_diameter_give_the_checkers_own_figures(recalculated, tmp_path, shares, change):
    book, result = recalculated[f"{shares}-{change}"], judged(tmp_path, shares, *CHANGES[change])
    found = {row["Rule"]: row for row in rows(book, "Findings")}
    findings = [finding for finding in every_finding(result) if finding.rule.startswith("firm/")]
    assert len(findings) == 6
    for finding in findings:
        row, kind = found[finding.rule], finding.kind
        assert row["Status"].lower() == finding.status, finding.rule
        if finding.rule != "firm/module":  # it has no utilization, so of two tanks that pass either may be shown
            figures = (finding.value, finding.min, finding.max)
            expected = [None if one is None else kind.convert(kind.from_json(one), "US") for one in figures]
            assert [row["Value"], row["Min"], row["Max"]] == list(about(expected)), finding.rule
            assert row["Utilization"] == pytest.approx(finding.utilization, rel=1e-9)
    fresh = openpyxl.load_workbook(written(result, tmp_path, "xlsx"), data_only=True)
    for sheet, columns in (
        ("Tanks", slice(None)),
        ("Design summary", slice(-3)),
        ("Loadings and analyses", slice(None)),
    ):
        for ours, theirs in zip(book[sheet].values, fresh[sheet].values, strict=True):
            assert ours[columns] == about(theirs[columns]), sheet


def test_notches_thickeners_and_flotation_follow_their_own_keys(recalculated, tmp_path):
    fresh = openpyxl.load_workbook(written(sludge_works(tmp_path, AFTER), tmp_path, "xlsx"), data_only=True)
    book = recalculated["sludge"]
    for ours, theirs in zip(book["Design summary"].values, fresh["Design summary"].values, strict=True):
        if not ours[1].startswith("Air "):  # the air's solubility is read from a table
            assert ours[:-3] == about(theirs[:-3])
    statuses = {row["Rule"]: row["Status"] for row in rows(book, "Findings")}
    # 4,500 × (1 + 3) / (π 6²) = 159 m/d; 1.3 m + 0.95 × 171.9 kg/m² / (0.75 × 50 kg/m³) = 5.65 m
    assert (statuses["target/overflow_rate"], statuses["target/storage"]) == ("Fail", "Fail")


def test_what_follows_from_other_keys_is_no_input(tmp_path):
    """Or it would keep its value, and its pass, when they were changed."""
    names = openpyxl.load_workbook(written(example("optimize", "whole-water-works"), tmp_path, "xlsx")).defined_names
    assert "sand_depth_s4" in names
    assert not {"media_depth_s4", "uniformity_coefficient_s4", "settled_turbidity_s1"} & set(names)


@pytest.mark.parametrize("name", EXAMPLES)
def test_every_formula_stores_what_it_works_out_to(recalculated, tmp_path, name):
    stored = openpyxl.load_workbook(written(example("check", name), tmp_path, "xlsx"), data_only=True)
    for sheet in stored:
        for ours, theirs in zip(sheet.values, recalculated[name.rpartition("/")[2]][sheet.title].values, strict=True):
            assert ours == about(theirs), sheet.title


def test_a_changed_workbook_shows_no_overall_pass(recalculated):
    assert verdict(recalculated["us-wastewater-plant"]) == "Pass"
    assert {verdict(recalculated[name]) for name in ("by-area-wider", "model", "text", "limit")} == {"Stale"}
    words = " ".join(str(value) for _, value in recalculated["model"]["Summary"].values)
    assert "fixed figures are stale" in words
    assert "meet every" not in words
    assert "Unknown or stale: 2." in words  # thickening and clarification


def test_what_rests_on_a_model_is_fixed_and_goes_stale(recalculated):
    before, after = (rows(recalculated[name], "Findings") for name in ("solids-flux", "model"))
    fixed = [number for number, row in enumerate(before) if row["Follows the inputs"] == "fixed"]
    assert fixed
    assert {(after[n]["Status"], after[n]["Follows the inputs"]) for n in fixed} == {("Stale", "fixed: stale")}


@pytest.mark.parametrize("edit", EDITS)
def test_nothing_passes_on_an_unusable_input_or_in_another_tier(recalculated, edit):
    statuses = {row["Rule"]: row["Status"] for row in rows(recalculated[edit], "Findings")}
    shown = [statuses[f"firm/{rule}"] for rule in ("overflow", "solids", "large-plants", "wide-tanks")]
    assert shown == EDITS[edit][1].split()
    assert rows(recalculated[edit], "Design summary")[-1]["Limit"].startswith("Stale")


def test_an_input_that_is_no_number_passes_nothing_that_rests_on_it(recalculated):
    statuses = {row["Rule"]: row["Status"] for row in rows(recalculated["text"], "Findings")}
    assert (statuses["firm/overflow"], statuses["firm/time"], statuses["firm/shape"]) == ("Unknown", "Unknown", "Pass")


@pytest.mark.parametrize(("top", "flow"), [("", 12_000), ('units = "US"', 12_000 / 3785.411784)])
def test_the_average_flow_is_a_named_cell_in_the_specs_unit(tmp_path, top, flow):
    book = openpyxl.load_workbook(written(checked(tmp_path, top=top), tmp_path, "xlsx"))
    ((sheet, cell),) = book.defined_names["average_flow"].destinations
    assert book[sheet][cell].value == pytest.approx(flow)

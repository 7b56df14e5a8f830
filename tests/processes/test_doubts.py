"""Each doubt on both sides of its threshold. The thresholds are worked out here from closed forms."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import pytest

from designopt import InputError, capacity, check, optimize
from designopt.checker.review import review
from tests.plants import long_tanks, plant, round_tanks, rule, stage

FLOW = 10_000  # m3/d, the average of every plant here
RULES = [rule("overflow", "overflow_rate", max="5000 m/d")]
WATER = {"temperature": "20 degC"}
INSIDE, PAST = 0.99, 1.01


def series(unit, *values):
    return {"unit": unit, "values": values}


def stokes(diameter, gravity):
    """In m/d, at 20 degC."""
    return 9.80665 * (1000 * gravity - 998.21) * diameter**2 / (18 * 1.0016e-3) * 86400


def camp(diameter, gravity):
    """The scour velocity in m/d."""
    return math.sqrt(8 * 0.04 * (gravity - 1) * 9.80665 * diameter / 0.03) * 86400


def final(**keys):
    return stage(round_tanks(2, 40), process="activated_sludge", **keys)


def batch(initial=3, underflow=9):
    return {
        "model": "batch_curve",
        "initial": f"{initial} g/L",
        "underflow": f"{underflow} g/L",
        "time": series("min", 0, 5, 10, 15, 20, 30, 40, 60, 100, 130),
        "height": series("cm", 100, 85, 70, 57, 48, 38, 33, 28, 24, 23),
    }


def zone_tests(thickest):
    """They lie on v = 6 exp(-0.4 X) m/h."""
    tested = [1, 2, thickest]
    speeds = series("m/h", *(6 * math.exp(-0.4 * one) for one in tested))
    return {"model": "solids_flux", "concentration": series("g/L", *tested), "velocity": speeds}


def grains(diameter, gravity):
    return {"model": "particle", "diameter": f"{diameter} m", "specific_gravity": gravity}


def channel(velocity, length=90, depth=1):
    """One rectangular tank with this horizontal velocity in m/d."""
    return long_tanks(1, length, FLOW / velocity / depth, depth)


def filters(depth=3, area=100, **keys):
    sand = {"material": "sand", "depth": "0.8 m", "diameter": "0.5 mm", "filter_coefficient": "3 1/m"}
    box = long_tanks(2, area / 2 / 4, 4, depth)
    return stage(box, service="filtration", influent_tss="10 mg/L", media=[sand]) | keys


def underflow(x):
    return [final(mlss=f"{4 * x} g/L", return_ratio=0.25)]  # 4 x 1.25 / 0.25 = 20 g/L


def underflow_at_a_fixed_return(x):
    return [final(mlss=f"{4 * x} g/L", return_flow="2500 m3/d")]


def no_return(x):
    keys = {"mlss": "3 g/L", "target": {"solids_loading": "150 kg/m2/d"}}
    return [final(return_ratio=0 if x > 1 else 0.5, **keys)]


def no_return_to_a_batch_test(x):
    return [final(return_flow=f"{0 if x > 1 else FLOW} m3/d", settling=batch())]


def solids_loading(x):
    # (2 Q + Q) x 9 kg/m3 / area = 480 kg/m2/d
    return [final(mlss="9 g/L", return_ratio=1) | {"tanks": [long_tanks(2, 3 * FLOW * 9 / 480 / x / 16, 8)]}]


def thickener_feed(x):
    return [stage(round_tanks(2, 40), service="thickening", influent_tss=f"{9 * x} g/L", settling=batch())]


def port_jets(x):
    diameter = math.sqrt(4 * FLOW / 86400 / (4 * math.pi * 2 * x))  # each of two tanks takes Q at the peak
    return [stage(long_tanks(2, 30, 6, ports={"count": 4, "diameter": f"{diameter} m"}), service="primary")]


def feed_well_jet(x):
    well = {"diameter": f"{math.sqrt(4 * FLOW / 86400 / (math.pi * 0.3 * x))} m", "depth": "2 m"}
    return [stage(round_tanks(2, 20, feed_well=well), service="primary")]


def short_run(x):
    # Breakthrough at C/C0 = 1 / (1 + (exp(L) - 1) exp(-T)), where L = 2.4 and T = 3 / m x v C0 t / capacity.
    passing = 1 / (1 + math.expm1(2.4) * math.exp(-3 * (FLOW / 100 / 24) * 0.01 / x / 0.5))
    (sand,) = filters()["media"]
    media = [sand | {"capacity": "0.5 kg/m3", "head_loss_per_deposit": "0.5 m3/kg"}]
    return [filters(media=media, run={"max_effluent_tss": f"{10 * passing} mg/L", "max_head_loss": "2.5 m"})]


def batch_underflow(x):
    return [final(mlss="3 g/L", return_ratio=3 / (1.05 * 9 * x - 3), settling=batch())]


def batch_short(x):
    # Hu = 100 cm x 3 / underflow, and the test ends at 23 cm.
    return [stage(round_tanks(2, 40), service="thickening", settling=batch(underflow=330 * x / 23))]


def batch_feed(x):
    # Hu is the sample of 48 cm at 20 min, before the critical point, so the area for twice the solids is 2 Q tu / H0.
    test = batch(underflow=3 / 0.48) | {"critical_time": "30 min"}
    area = 2 * FLOW * 20 / 1440 / x
    return [stage(long_tanks(1, area / 8, 8), service="thickening", influent_tss="6 g/L", settling=test)]


def zone_mlss(x):
    return [final(mlss=f"{4 * x} g/L", return_ratio=3, settling=zone_tests(4)) | {"tanks": [round_tanks(2, 30)]}]


def zone_flux(x):
    # The flux is least where u = v0 exp(-k C) (k C - 1).
    limiting = 1.5 * 6 * x
    velocity = 6 * 24 * math.exp(-0.4 * limiting) * (0.4 * limiting - 1)
    area = 2 * math.pi * 20**2
    return [final(mlss="3 g/L", return_flow=f"{velocity * area} m3/d", settling=zone_tests(6))]


def column_feed(x):
    column = {
        "model": "flocculent_column",
        "initial": "400 mg/L",
        "depth": series("m", 1, 2, 3),
        "time": series("min", 30, 60, 120),
        "concentration": series("mg/L", [240, 170, 110], [290, 220, 140], [320, 250, 170]),
    }
    keys = {"influent_tss": f"{200 / x} mg/L", "settling": column, "target": {"removal": "30 %"}}
    return [stage(round_tanks(2, 20), service="primary", **keys)]


def feed(x):
    half = stage(long_tanks(1, 0.5 * FLOW / stokes(2e-5, 2) / 8, 8), name="First", service="primary")
    half |= {"influent_tss": "200 mg/L", "settling": grains(2e-5, 2)}
    keys = {"influent_tss": f"{100 / 1.25 / x} mg/L", "settling": grains(3e-5, 2)}
    return [half, stage(round_tanks(2, 20), service="sedimentation", target={"effluent_tss": "20 mg/L"}, **keys)]


def empty_target(x):
    keys = {"influent_tss": "100 mg/L", "settling": grains(3e-5, 2), "target": {"effluent_tss": f"{100 * x} mg/L"}}
    return [stage(round_tanks(2, 20), service="primary", **keys)]


def scour(x):
    keys = {"settling": grains(5e-5, 2.65), "target": {"removal": "80 %"}}
    return [stage(channel(camp(5e-5, 2.65) * x), service="primary", **keys)]


def scour_of_a_class(x):
    sizes = {"diameter": series("mm", 0.05, 0.2), "mass_fraction": series("%", 30, 70)}
    return [scour(x)[0] | {"settling": {"model": "size_distribution", "specific_gravity": 2.65} | sizes}]


def scour_of_grit(x):
    keys = {"settling": grains(2e-4, 2.65), "target": {"removal": "80 %"}}
    return [stage(channel(0.4 * 86400 * x, 25, 0.5), service="grit", **keys)]


def scoured_grain(x):
    keys = {"settling": {"model": "primary_empirical"}, "target": {"removal": "5 %"}}
    named = {"scour": {"diameter": "0.05 mm", "specific_gravity": 1.2}}
    return [stage(channel(camp(5e-5, 1.2) * x), service="primary", hydraulics=named, **keys)]


def plates_fit(x):
    plates = {"area": f"{60 * 75 * x} m2", "angle": "55 deg"}
    return [stage(long_tanks(2, 15, 5, plates=plates), service="sedimentation")]


def trays_fit(x):
    return [stage(long_tanks(2, 30, 6, 0.05 * 41 / x, trays=40), service="sedimentation")]


def stirred(x):
    keys = {"settling": grains(5e-5, 2), "target": {"removal": "50 %"}}
    mixer = stage(round_tanks(2, 20, power="5 kW"), service="flocculation", **keys)
    return [mixer if x > 1 else stage(round_tanks(2, 20), service="sedimentation", **keys)]


def weir_fits(x):
    return [stage(long_tanks(2, 30, 6, weir_length=f"{180 / 0.3 * x} m"), service="primary")]


def clean_effluent(x):
    return [filters(run={"max_effluent_tss": f"{10 * math.exp(-3 * 0.8) / x} mg/L"})]


def clean_head_loss(x):
    v, e, d = FLOW / 100 / 86400, 0.42, 0.5e-3
    loss = 0.8 * (1 - e) / e**3 / 9.80665 / d * (112 * (1 - e) * 1.0034e-6 * v / d + 2.25 * v**2)
    return [filters(run={"max_head_loss": f"{loss / x} m"})]


def media_fit(x):
    return [filters(depth=0.8 / x)]


def media_washout(x):
    # The wash whose head loss carries the bed at this porosity. The bed then stands 0.8 x 0.58 / 0.4 m deep.
    e, d = 0.6, 0.5e-3
    a, b, weight = 2.25 / e**3 / d, 112 * (1 - e) * 1.0034e-6 / e**3 / d**2, 9.80665 * (2650 / 998.21 - 1)
    rate = (math.sqrt(b**2 + 4 * a * weight) - b) / (2 * a)
    return [filters(depth=0.8 * 0.58 / 0.4 / x, backwash={"rate": f"{rate} m/s"})]


def tracer_short(x):
    test = {"time": series("min", 0, 20, 40, 60, 80), "concentration": series("mg/L", 0, 6, 10, 8, 5 * x)}
    return [stage(round_tanks(2, 20), service="primary", hydraulics=test)]


def tracer_late(x):
    # The curve is symmetric about 2 h.
    test = {"time": series("h", 0, 1, 2, 3, 4), "concentration": series("mg/L", 0, 5, 10, 5, 0)}
    volume = FLOW / 24 * 2 / 1.1 / x
    return [stage(long_tanks(1, volume / 32, 8), service="primary", hydraulics=test, settling=grains(3e-5, 2))]


def particles_sink(x):
    keys = {"settling": grains(3e-4, 0.99821 * x), "target": {"removal": "50 %"}}
    return [stage(round_tanks(2, 20), service="flotation", **keys)]


def primary_curves(x):
    keys = {"settling": {"model": "primary_empirical"}, "target": {"removal": "40 %"}}
    return [stage(round_tanks(2, 20), service="primary" if x < 1 else "sedimentation", **keys)]


def particle_counts(x):
    # 500,000 spheres of 4 um in each mL, at 2,400 kg/m3.
    counted = 5e11 * math.pi / 6 * 4e-6**3 * 2400 * 1000
    counts = {"lower": series("um", 2), "upper": series("um", 8), "number": series("1/mL", 500_000)}
    data = {"specific_gravity": 2.4, "collision_efficiency": 0.6} | counts
    stirred = stage(long_tanks(2, 10, 4, power="500 W"), name="Floc", service="flocculation", flocculation=data)
    keys = {"settling": {"model": "flocculated"}, "target": {"removal": "1 %"}}
    basins = stage(round_tanks(2, 30), service="sedimentation", **keys)
    return [stirred | {"influent_tss": f"{counted / 3 / x} mg/L"}, basins]


@dataclass
class Case:
    """`stages(x)` puts the last stage at x times the doubt's threshold."""

    name: str
    status: str
    stages: Callable
    mended_by_flow: bool = False
    mended_by_size: bool = False

    @property
    def id(self):
        return f"model/{self.name}"


CASES = [
    Case("underflow", "fail", underflow),
    Case("underflow", "fail", underflow_at_a_fixed_return, mended_by_flow=True),
    Case("no-return", "unknown", no_return),
    Case("no-return", "unknown", no_return_to_a_batch_test),
    Case("solids-loading", "unknown", solids_loading, mended_by_flow=True, mended_by_size=True),
    Case("thickener-feed", "unknown", thickener_feed),
    Case("port-jets", "unknown", port_jets, mended_by_flow=True, mended_by_size=True),
    Case("feed-well-jet", "unknown", feed_well_jet, mended_by_flow=True, mended_by_size=True),
    Case("short-run", "unknown", short_run, mended_by_flow=True, mended_by_size=True),
    Case("batch-underflow", "fail", batch_underflow),
    Case("batch-short", "unknown", batch_short),
    Case("batch-feed", "unknown", batch_feed, mended_by_flow=True, mended_by_size=True),
    Case("zone-mlss", "unknown", zone_mlss),
    Case("zone-flux", "unknown", zone_flux, mended_by_size=True),
    Case("column-feed", "unknown", column_feed),
    Case("feed", "unknown", feed, mended_by_flow=True, mended_by_size=True),
    Case("empty-target", "unknown", empty_target),
    Case("scour", "fail", scour, mended_by_flow=True, mended_by_size=True),
    Case("scour", "fail", scour_of_a_class, mended_by_flow=True, mended_by_size=True),
    Case("scour", "fail", scour_of_grit, mended_by_flow=True, mended_by_size=True),
    Case("scoured-grain", "unknown", scoured_grain, mended_by_flow=True, mended_by_size=True),
    Case("plates-fit", "fail", plates_fit, mended_by_size=True),
    Case("trays-fit", "fail", trays_fit, mended_by_size=True),
    Case("stirred", "unknown", stirred),
    Case("weir-fits", "unknown", weir_fits, mended_by_size=True),
    Case("clean-effluent", "fail", clean_effluent),
    Case("clean-head-loss", "fail", clean_head_loss, mended_by_flow=True, mended_by_size=True),
    Case("media-fit", "fail", media_fit, mended_by_size=True),
    Case("media-washout", "fail", media_washout, mended_by_size=True),
    Case("tracer-short", "unknown", tracer_short),
    Case("tracer-late", "unknown", tracer_late),
    Case("particles-sink", "unknown", particles_sink),
    Case("primary-curves", "unknown", primary_curves),
    Case("particle-counts", "unknown", particle_counts),
]
every_case = pytest.mark.parametrize("case", CASES, ids=lambda case: case.stages.__name__)


def built(folder, stages, **keys):
    return plant(folder, RULES, *stages, water=WATER, **keys)


def doubts(result):
    return {one.rule: one for stage in result.stages for one in stage.findings if one.rule.startswith("model/")}


def waived(case):
    *before, last = case.stages(PAST)
    return [*before, last | {"waivers": [{"rule": case.id, "reason": "Seen on site"}]}]


def to_design(stages):
    """New tanks in place of the first stage's. Those that a test was made on stay."""
    first = stages[-1] if "flocculation" in stages[0] else stages[0]
    design = {"shapes": ["rectangular"], "count": {"min": 1, "max": 4}}
    design |= {key: first["tanks"][0][key] for key in ("plates", "trays", "power") if key in first["tanks"][0]}
    if "time" not in first.get("hydraulics", {}):
        del first["tanks"]
    first["design"] = design
    return stages


@every_case
def test_just_inside_its_threshold_the_plant_passes_with_no_doubt(tmp_path, case):
    result = check(built(tmp_path, case.stages(INSIDE)))
    assert not doubts(result)
    assert result.verdict == "pass"


@every_case
@pytest.mark.parametrize("units", ["SI", "US"])
def test_just_past_it_the_doubt_decides_the_verdict_and_shows_its_working(tmp_path, case, units):
    result = check(built(tmp_path, case.stages(PAST), units=units))
    assert {name: one.status for name, one in doubts(result).items()} == {case.id: case.status}
    assert result.verdict == {"fail": "fail", "unknown": "incomplete"}[case.status]
    assert result.stages[-1].findings[-1].rule == case.id
    shown = next(one for one in review(result).stages[-1].findings if one.finding.rule == case.id)
    assert shown.finding.note
    assert shown.steps or shown.finding.value is None  # a doubt that is only yes or no has no figures
    assert not [step for step in shown.steps if "?" in step.result + step.substituted]


@every_case
def test_a_waiver_accepts_it(tmp_path, case):
    result = check(built(tmp_path, waived(case)))
    assert (doubts(result)[case.id].status, doubts(result)[case.id].waiver) == ("waived", "Seen on site")
    assert result.verdict == "pass"


@every_case
def test_capacity_stops_short_of_it_or_gives_no_rating(tmp_path, case):
    rating = capacity(built(tmp_path, case.stages(PAST))).capacity
    if case.mended_by_flow:
        assert rating.rule == case.id
        assert 0.95 * FLOW < rating.average_flow < FLOW
    else:
        assert rating.average_flow is None


@every_case
def test_optimize_keeps_clear_of_it_or_gives_no_design(tmp_path, case):
    spec = built(tmp_path, to_design(case.stages(PAST)))
    if case.mended_by_size:
        result = optimize(spec, explain=False)
        assert (result.optimization.status, result.verdict, doubts(result)) == ("optimal", "pass", {})
    elif case.status == "unknown":
        with pytest.raises(InputError, match=case.id):
            optimize(spec, explain=False)
    else:
        outcome = optimize(spec, explain=False).optimization
        assert (outcome.status, [one.rule for one in outcome.conflict]) == ("infeasible", [case.id])


@pytest.mark.parametrize("case", [one for one in CASES if not one.mended_by_size], ids=lambda one: one.stages.__name__)
def test_a_waiver_of_it_holds_for_new_tanks_too(tmp_path, case):
    result = optimize(built(tmp_path, to_design(waived(case))), explain=False)
    assert (result.verdict, doubts(result)[case.id].status) == ("pass", "waived")


def test_a_round_tank_is_not_scoured(tmp_path):
    assert check(built(tmp_path, [scour(PAST)[0] | {"tanks": [round_tanks(1, 12, 0.5)]}])).verdict == "pass"


def test_scour_costs_only_the_classes_that_are_lifted(tmp_path):
    (lifted,) = scour_of_a_class(PAST)
    assert doubts(check(built(tmp_path, [lifted])))["model/scour"].value == pytest.approx(0.7)
    assert check(built(tmp_path, [lifted | {"target": {"removal": "69 %"}}])).verdict == "pass"


def test_an_index_raises_no_doubt_about_zone_tests(tmp_path):
    by_index = {"settling": {"model": "solids_flux", "svi": "100 mL/g"}}
    assert not doubts(check(built(tmp_path, [zone_flux(PAST)[0] | by_index])))


def test_a_trickling_filters_recirculation_needs_no_underflow(tmp_path):
    assert not doubts(check(built(tmp_path, [underflow(2)[0] | {"process": "trickling_filter"}])))


@pytest.mark.parametrize(("x", "verdict"), [(INSIDE, "pass"), (PAST, "incomplete")])
@pytest.mark.parametrize(
    ("stages", "name", "limit"),
    [
        (scour, "scoured-removal", rule("r", "removal", min="50 %")),
        (column_feed, "column-feed", rule("r", "effluent_tss", max="150 mg/L")),
        (feed, "feed", rule("r", "effluent_tss", max="20 mg/L", when={"service": "sedimentation"})),
    ],
)
def test_a_packs_rule_on_removal_raises_doubts_as_a_target_does(tmp_path, stages, name, limit, x, verdict):
    *before, last = stages(x)
    del last["target"]
    result = check(plant(tmp_path, [*RULES, limit], *before, last, water=WATER))
    assert (result.verdict, list(doubts(result))) == (verdict, [f"model/{name}"] if x == PAST else [])


@pytest.mark.parametrize(
    ("when", "raised"),
    [({"process": "activated_sludge"}, []), ({"process": "trickling_filter"}, ["model/solids-loading"])],
)
def test_a_packs_own_limit_on_solids_takes_the_place_of_the_doubt(tmp_path, when, raised):
    own = rule("solids", "solids_loading", max="900 kg/m2/d", when=when)
    assert list(doubts(check(plant(tmp_path, [*RULES, own], *solids_loading(PAST))))) == raised


def test_no_return_is_no_doubt_where_no_limit_counts_the_return(tmp_path):
    assert check(built(tmp_path, [final(mlss="3 g/L", return_ratio=0)])).verdict == "pass"


def test_a_stated_run_time_takes_the_place_of_the_doubt(tmp_path):
    assert check(built(tmp_path, [short_run(PAST)[0] | {"target": {"run_time": "20 min"}}])).verdict == "pass"


JARS = {"coagulant": "alum", "dose_as": "hydrate", "max_turbidity": "5 NTU"}
JARS |= {"dose": series("mg/L", 5, 10, 20), "turbidity": series("NTU", 9, 4, 6)}
AIR = {"gauge_pressure": "450 kPa", "saturation": 0.7, "recycle_ratio": 1}


@pytest.mark.parametrize(
    "keys",
    [
        {"service": "sedimentation", "jar_test": JARS},
        {"service": "flotation", "influent_tss": "1 g/L", "flotation": AIR, "target": {"air_to_solids": 0.02}},
        short_run(0.1)[0]
        | {"target": {"removal": "20 %"}, "run": {"max_effluent_tss": "3 mg/L", "count_removal": True}},
    ],
    ids=lambda keys: keys["service"],
)
def test_targets_that_any_tank_meets_neither_pass_nor_size_a_stage(tmp_path, keys):
    def spec(**more):
        return plant(tmp_path, RULES, stage(round_tanks(1, 1)) | keys | more, water=WATER)

    assert not doubts(check(spec()))
    result = check(spec().model_copy(update={"rules": ()}))
    assert (result.verdict, list(doubts(result))) == ("incomplete", ["model/any-size"])
    with pytest.raises(InputError, match="model/any-size"):
        optimize(spec(design={}).model_copy(update={"rules": ()}), explain=False)


def test_with_no_mlss_the_batch_test_says_what_is_returned(tmp_path):
    (without,) = batch_underflow(PAST)
    del without["mlss"]
    assert doubts(check(built(tmp_path, [without])))["model/batch-underflow"].value == pytest.approx(9450 * PAST)

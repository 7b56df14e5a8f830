"""The laws that a false pass would break, on seeded random plants under the bundled packs.

Every change is made in the spec's data and read again from a file, so no law leans on the product's own way of
varying a plant.
"""

import copy
import math
import random
import re

import pytest

from designopt import InputError, capacity, check
from designopt.checker.review import review
from tests.checker.specs import loaded

SEWAGE = ["ten-states-wastewater-2014", "texas-217", "wyoming-11", "metcalf-eddy-5", "cpheeo-2013", "oklahoma-656"]
DRINKING = ["ten-states-water-2022", "illinois-604", "wisconsin-811", "virginia-590", "north-carolina-18c"]
SI = {"m": 1, "cm": 0.01, "mm": 0.001, "ft": 0.3048, "in": 0.0254}
SI |= {"m3/d": 1, "m³/d": 1, "MLD": 1000, "MGD": 3785.411784, "gpd": 0.003785411784}
# The side of each quantity that more flow, or less area, moves towards.
STRAINED = dict.fromkeys(["overflow_rate", "weir_loading", "solids_loading", "horizontal_velocity"], "max")
STRAINED |= dict.fromkeys(["filtration_rate", "thickening_ratio", "clarification_ratio"], "max")
STRAINED |= dict.fromkeys(["detention_time", "removal", "stage_removal", "removal_after_scour"], "min")
DATA = ["process", "mlss", "return_ratio", "return_flow", "influent_tss", "media"]


def number(text):
    """A length in m, or a flow in m3/d."""
    value, unit = text.split()
    return float(value.replace(",", "")) * SI[unit]


def random_tanks(draw, area, depths=(2.8, 5), shapes=("circular", "rectangular")):
    groups = draw.choice([1, 1, 2, 3])
    for index in range(groups):
        count, shape = draw.randint(1 if groups > 1 else 2, 3), draw.choice(shapes)
        each = area / groups / count * draw.uniform(0.7, 1.3)
        width = math.sqrt(each / draw.uniform(3, 5))
        plan = {"length": each / width, "width": width}
        sizes = {"diameter": math.sqrt(4 * each / math.pi)} if shape == "circular" else plan
        sizes |= {"depth": draw.uniform(*depths), "freeboard": draw.uniform(0.28, 0.7)}
        if draw.random() < 0.7 and len(shapes) > 1:
            sizes["weir_length"] = draw.uniform(4, 7) * math.sqrt(each)
        lengths = {key: f"{size:.2f} m" for key, size in sizes.items()}
        yield {"name": "ABC"[index], "count": count, "shape": shape} | lengths


def random_stage(draw, service, flow):
    rate = {"primary": 32, "secondary": 15, "sedimentation": 18, "filtration": 100}[service]
    area = flow / rate * draw.uniform(0.6, 1.8)
    stage = {"name": service, "service": service, "tanks": list(random_tanks(draw, area))}
    if service == "primary":
        stage |= {"process": "plain", "settling": {"model": "primary_empirical"}}
        stage |= {"influent_tss": "250 mg/L", "target": {"effluent_tss": f"{draw.randint(100, 130)} mg/L"}}
    elif service == "secondary":
        ratio = draw.uniform(0.15, 1)
        stage |= {"process": "activated_sludge", "mlss": f"{draw.randint(2000, 4200)} mg/L"}
        stage |= draw.choice([{"return_ratio": ratio}, {"return_flow": f"{ratio * flow} m3/d"}])
        stage |= draw.choice([{}, {"settling": {"model": "solids_flux", "svi": f"{draw.randint(80, 160)} mL/g"}}])
    elif service == "sedimentation":
        flocs = {"model": "particle", "diameter": f"{draw.randint(40, 70)} um", "specific_gravity": 1.15}
        stage |= {"process": "coagulation", "settling": flocs, "target": {"removal": "70 %"}}
    else:
        sand = {"material": "sand", "depth": f"{draw.uniform(0.58, 0.75):.2f} m", "diameter": "0.5 mm"}
        stage |= {"process": "rapid", "media": [sand], "tanks": list(random_tanks(draw, area, shapes=["rectangular"]))}
    return stage


def random_spec(seed):
    draw = random.Random(seed)
    flow = round(math.exp(draw.uniform(math.log(2_000), math.log(40_000))))
    if draw.random() < 0.65:
        services = draw.choice([["primary"], ["secondary"], ["primary", "secondary"]])
        packs = ["ten-states-wastewater-2014", *draw.sample([*SEWAGE[1:], "epa-reliability-1974"], draw.randint(0, 1))]
    else:
        services = draw.choice([["sedimentation"], ["filtration"], ["sedimentation", "filtration"]])
        packs = ["ten-states-water-2022", *draw.sample(DRINKING[1:], draw.randint(0, 1))]
    factors = {"average": 1, "max_month": 1.2, "max_day": 1.5, "peak_2h": 2, "peak_hour": draw.uniform(2, 3)}
    spec = {"rules": packs, "units": draw.choice(["SI", "US"])}
    spec["flow"] = {name: f"{flow * factor} m3/d" for name, factor in factors.items()}
    spec["stage"] = [random_stage(draw, service, flow) for service in services]
    for stage in spec["stage"]:
        if "epa-reliability-1974" in packs:
            stage["inputs"] = {"reliability_class": "I"}
    if "target" in spec["stage"][0] and draw.random() < 0.4:
        spec["target"] = {"removal": draw.uniform(0.5, 0.62)}
    return spec


def with_flow(spec, factor):
    return spec | {"flow": {name: f"{number(flow) * factor} m3/d" for name, flow in spec["flow"].items()}}


def with_plans(spec, factor):
    spec = copy.deepcopy(spec)
    for tank in (tank for stage in spec["stage"] for tank in stage["tanks"]):
        tank |= {key: f"{number(tank[key]) * factor} m" for key in ("length", "width", "diameter") if key in tank}
    return spec


def findings_of(result):
    found = {(None, one.rule): one for one in result.findings}
    return found | {(stage.name, one.rule): one for stage in result.stages for one in stage.findings}


def breaches_of(result):
    found = findings_of(result).items()
    return {key for key, one in found if one.status in ("fail", "unknown") and one.level in ("shall", "should")}


def is_overloaded(finding):
    side = STRAINED.get(finding.quantity)
    limit = getattr(finding, side) if side else None
    if finding.status != "fail" or limit is None or finding.value is None:
        return False
    return finding.value > limit if side == "max" else finding.value < limit


def test_more_flow_or_less_area_never_clears_a_loading(tmp_path):
    compared = 0
    for seed in range(30):
        spec = random_spec(seed)
        failing = {key: one for key, one in findings_of(check(loaded(tmp_path, spec))).items() if is_overloaded(one)}
        for worse in (with_flow(spec, 1.05), with_flow(spec, 2), with_plans(spec, 0.9)) if failing else ():
            after = findings_of(check(loaded(tmp_path, worse)))
            for key in failing.keys() & after.keys():  # a rule that is gone was that of another tier
                compared += 1
                assert after[key].status == "fail", (seed, key)
    assert compared > 60


def each_without_an_input(spec):
    places = [("flow", name) for name in spec["flow"] if name != "average"]
    for index, stage in enumerate(spec["stage"]):
        places += [("stage", index, key) for key in (*DATA, "inputs") if key in stage]
        places += [("stage", index, "settling")] if "target" in stage else []
        places += [("stage", index, "tanks", group, "freeboard") for group in range(len(stage["tanks"]))]
    for *path, key in places:
        table = less = copy.deepcopy(spec)
        for step in path:
            table = table[step]
        del table[key]
        yield key, less


def test_removing_an_input_never_gives_a_pass(tmp_path):
    tried = 0
    for seed in range(100, 130):
        spec = random_spec(seed)
        if not 1 <= len(breaches_of(check(loaded(tmp_path, spec)))) <= 2:
            continue  # with more, one would hide that another had gone
        for key, less in each_without_an_input(spec):
            try:
                verdict = check(loaded(tmp_path, less)).verdict
            except InputError:
                continue
            tried += 1
            assert verdict != "pass", (seed, key)
    assert tried > 40


def test_the_order_of_tanks_and_packs_changes_nothing(tmp_path):
    def outcome(spec):
        result = capacity(loaded(tmp_path, spec))
        found = findings_of(result)
        ratings = [result.capacity.average_flow, result.capacity.largest_out.average_flow]
        words = {key: (one.status, set(one.missing), one.strictest) for key, one in found.items()}
        return (result.verdict, words), [*(found[key].utilization for key in sorted(found, key=str)), *ratings]

    for seed in range(200, 205):
        spec = random_spec(seed)
        turned = spec | {"rules": spec["rules"][::-1]}
        turned["stage"] = [stage | {"tanks": stage["tanks"][::-1]} for stage in spec["stage"]]
        (words, figures), (turned_words, turned_figures) = outcome(spec), outcome(turned)
        assert turned_words == words, seed
        assert turned_figures == pytest.approx(figures), seed


def test_a_plant_passes_its_rating_limits_at_its_capacity_and_not_above(tmp_path):
    rated = 0
    for seed in range(300, 310):
        spec = random_spec(seed)
        rating = capacity(loaded(tmp_path, spec)).capacity
        if not rating.average_flow:
            continue
        rated += 1
        scale = rating.average_flow / number(spec["flow"]["average"])
        at_rating = findings_of(check(loaded(tmp_path, with_flow(spec, scale))))
        assert not [key for key, one in at_rating.items() if is_overloaded(one) or key[1].startswith("model/")], seed
        assert (rating.stage, rating.rule) in breaches_of(check(loaded(tmp_path, with_flow(spec, scale * 1.001)))), seed
        assert rating.largest_out.average_flow <= rating.average_flow, seed
    assert rated > 5


def as_the_remedy_says(spec, stage_name, text):
    """The spec that a reader would write from the remedy's words alone."""
    if said := re.match(r"an average flow of (\S+ \S+), in place of", text):
        return with_flow(spec, number(said[1]) / number(spec["flow"]["average"]))
    spec = copy.deepcopy(spec)
    named = re.search(r" in (?!place)(\w+)$", text)
    stage = next(one for one in spec["stage"] if one["name"] == (named[1] if named else stage_name))
    tanks = stage["tanks"]
    if said := re.match(r"a return (ratio|flow) of (.+), in place of", text):
        stage[f"return_{said[1]}"] = float(said[2]) if said[1] == "ratio" else f"{number(said[2])} m3/d"
        return spec
    if said := re.match(r"(one|\d+) more tanks? (?:of the same size|like (\w))", text):
        group = next(tank for tank in tanks if said[2] in (None, tank["name"]))
        group["count"] += 1 if said[1] == "one" else int(said[1])
        return spec
    said = re.match(r"a ([a-z ]+) of (\S+ [a-z]+)(?: for (?:(\w)|every tank that has (less|more)))?, in place of", text)
    key, size, name, which = said[1].replace(" ", "_"), said[2], said[3], said[4]
    for tank in tanks:
        plain_weir = number(tank["width"]) if "width" in tank else math.pi * number(tank["diameter"])
        present = number(tank[key]) if key in tank else plain_weir if key == "weir_length" else None
        if present and name in (None, tank["name"]) and (not which or (present < number(size)) == (which == "less")):
            tank[key] = f"{number(size)} m"
    return spec


def test_every_remedy_clears_its_finding_and_breaks_nothing_new(tmp_path):
    applied = 0
    for seed in range(400, 414):
        spec = random_spec(seed)
        result = check(loaded(tmp_path, spec))
        reviewed = review(result)
        shown = [(stage.result.name, one) for stage in reviewed.stages for one in stage.findings[:2]]
        for stage, one in (*shown, *((None, one) for one in reviewed.findings)):
            for remedy in one.remedies:
                applied += 1
                after = check(loaded(tmp_path, as_the_remedy_says(spec, stage, remedy.text)))
                assert breaches_of(after) <= breaches_of(result) - {(stage, one.finding.rule)}, (seed, remedy.text)
    assert applied > 25

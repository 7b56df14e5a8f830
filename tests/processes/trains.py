"""Small plants with flocculators and filters, as the data of a JSON spec."""

from tests import plants

BOX = {"count": 2, "shape": "rectangular", "length": "5 m", "width": "4 m", "depth": "2.5 m"}  # 50 m3 each
RAW_WATER = {
    "specific_gravity": 2.4,
    "collision_efficiency": 0.6,
    "lower": {"unit": "um", "values": [2, 4, 8]},
    "upper": {"unit": "um", "values": [4, 8, 16]},
    "number": {"unit": "1/mL", "values": [400_000, 60_000, 8_000]},
}


def plant(folder, *stages, rules=({"quantity": "count", "min": 1},), **keys):
    """At 4,800 m3/d and 20 degC. Each rule is a table of a quantity and its limits, and has the quantity as its id."""
    duty = {"flow": {"average": "4800 m3/d"}, "water": {"temperature": "20 degC"}}
    return plants.plant(folder, [plants.rule(rule["quantity"], **rule) for rule in rules], *stages, **duty | keys)


def findings(result, stage=0):
    """Of rules and targets alike, by the last part of their ids."""
    return {finding.rule.partition("/")[2]: finding for finding in result.stages[stage].findings}

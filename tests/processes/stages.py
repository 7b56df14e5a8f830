"""One-stage specs for the tests that run a settling model from end to end."""

import json

import numpy as np

import designopt
from tests.settling import laboratory
from tests.settling.laboratory import MINUTE

# 200 m2 and 800 m3, so 5,000 m3/d is 25 m/d and 3.84 h.
TANK = {"count": 1, "shape": "rectangular", "length": "25 m", "width": "8 m", "depth": "4 m"}


def series(unit, values):
    return {"unit": unit, "values": values.tolist() if hasattr(values, "tolist") else values}


_BATCH_MINUTES = np.arange(0, 401, 10)
SILT = {"model": "particle", "diameter": "10 um", "specific_gravity": 2.65}
SIZES = {
    "model": "size_distribution",
    "specific_gravity": 2.65,
    "diameter": series("um", [10, 40]),
    "mass_fraction": series("%", [50, 50]),
}
TYPE_I = {
    "model": "discrete_column",
    "depth": "2 m",
    "time": series("s", laboratory.TYPE_I["time"]),
    "concentration": series("g/L", laboratory.TYPE_I["concentration"]),
}
TYPE_II = {
    "model": "flocculent_column",
    "initial": "250 mg/L",
    "depth": series("m", laboratory.TYPE_II["depth"]),
    "time": series("s", laboratory.TYPE_II["time"]),
    "concentration": series("g/L", laboratory.TYPE_II["concentration"]),
}
PRIMARY = {"model": "primary_empirical"}
BATCH = {
    "model": "batch_curve",
    "initial": "4300 mg/L",
    "underflow": "20 g/L",
    "time": series("min", _BATCH_MINUTES),
    "height": series("m", laboratory.batch_height(_BATCH_MINUTES * MINUTE)),
}
VESILIND = {"model": "solids_flux", "v0": "150 m/d", "k": "0.4 m3/kg"}
ACTIVATED = {"service": "secondary", "mlss": "3 g/L", "return_flow": "2400 m3/d"}
# Mean 200 min and variance 5,000 min2.
PULSE = {"time": series("min", [0, 100, 200, 300, 400]), "concentration": series("mg/L", [0, 1, 2, 1, 0])}

# The keys of a stage with each model, and a target that more flow would break.
EVERY_MODEL = {
    "particle": {"settling": SILT, "target": {"removal": 0.3}},
    "size_distribution": {"settling": SIZES, "target": {"removal": 0.6}},
    "discrete_column": {"settling": TYPE_I, "target": {"removal": 0.6}},
    "flocculent_column": {"settling": TYPE_II, "target": {"removal": 0.6}},
    "primary_empirical": {"settling": PRIMARY, "target": {"removal": 0.6}},
    "batch_curve": {"settling": BATCH},
    "solids_flux": {"settling": VESILIND, **ACTIVATED},
}


def plant(folder, *, average=5000, peak_factor=1.5, rules=(), **stage):
    """A plant at 20 degC. `rules` are the limits of a pack of its own, each as the keys of a rule."""
    spec = {
        "flow": {"average": f"{average} m3/d"} | ({"peak_factor": peak_factor} if peak_factor else {}),
        "water": {"temperature": "20 degC"},
        "stage": [{"name": "Basin", "service": "primary", "tanks": [TANK]} | stage],
    }
    if rules:
        limits = [{"id": f"r{n}", "clause": "1", "title": "Limit", "level": "shall"} | r for n, r in enumerate(rules)]
        (folder / "own.json").write_text(
            json.dumps({"schema": 1, "pack": {"id": "own", "title": "Own"}, "rule": limits})
        )
        spec["rules"] = ["own.json"]
    (folder / "plant.json").write_text(json.dumps(spec))
    return designopt.load(folder / "plant.json")


def checked(folder, **keys):
    """The result, and its one stage."""
    result = designopt.check(plant(folder, **keys))
    return result, result.stages[0]


def said(texts, words):
    return any(words in text for text in texts)

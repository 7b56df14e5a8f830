"""`optimize`, with its explanation, on three stages in three phases, against importing Pyomo.

Times are the CPU's, of whole processes, so that other work on the machine counts for little.
"""

import json
import resource
import sys
import tempfile
from pathlib import Path

from coupled_stages import cpu_seconds
from timing import DESIGNOPT, PYOMO

TARGET = 10
PRICES = {"concrete": "900 /m3", "excavation": "35 /m3", "weir": "400 /m", "land": "50 /m2", "mechanism": 200_000}
FINAL = {"process": "activated_sludge", "mlss": "3000 mg/L", "return_ratio": 0.75}
INPUTS = {"chemical_phosphorus": False, "effluent_tss_20": False}
WORKS = {
    "rules": ["ten-states-wastewater-2014"],
    "flow": {"average": "40 MLD", "max_day": "64 MLD", "peak_factor": 2.2},
    "phase": [{"year": 2030, "average": "18 MLD"}, {"year": 2040, "average": "29 MLD"}, {"year": 2050}],
    "stage": [
        {"name": "Primary", "service": "primary", "process": "plain"},
        {"name": "Intermediate", "service": "secondary", "process": "trickling_filter", "inputs": INPUTS},
        {"name": "Final", "service": "secondary", "inputs": INPUTS, **FINAL},
    ],
}
BY_COST = {"objective": "cost", "discount_rate": "5 %"}
CASES = {
    "least area, wide ranges": {"optimize": {"discount_rate": "5 %"}},
    "least cost with contracts, wide ranges": {"optimize": BY_COST, "cost": PRICES | {"contract": 400_000}},
    "the same by practice, with upkeep": {
        "optimize": BY_COST | {"practice": True},
        "cost": PRICES | {"contract": 400_000, "maintenance": "2 %"},
    },
}

if __name__ == "__main__":
    repeats = int(sys.argv[1]) if len(sys.argv) > 1 else 3
    for title, keys in CASES.items():
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "plant.json"
            path.write_text(json.dumps(WORKS | keys))
            runs = [(cpu_seconds(PYOMO), cpu_seconds([DESIGNOPT, "optimize", path])) for _ in range(repeats)]
        theirs, ours = map(min, zip(*runs, strict=True))
        print(f"{title:40} {ours:5.2f} s = {ours / theirs:3.1f}x {theirs:.2f} s (target: {TARGET}x)", flush=True)
    print(f"peak memory: {resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024:.0f} MB")

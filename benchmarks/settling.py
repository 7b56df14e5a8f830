"""How fast the settling models are: terminal velocities beside fluids, and `optimize` with each model and with none.

Method. 100,000 diameters of sand, evenly spaced in their logarithm from 1 um to 10 mm, go through one call of
`terminal_velocity` and through a loop of `fluids.v_terminal`. Then `designopt.optimize` designs one stage of
rectangular tanks under the pack textbook-primary, on one grid, with each example's settling data and a target that
governs, and with no model. Both are timed inside this process, so that start-up does not hide a difference. The runs
take turns after one that warms up, and the least CPU time of each is compared, as other work on the machine only adds.

    python benchmarks/settling.py [--step "0.1 m"] [--explain]
"""

import argparse
import tempfile
import time
import tomllib
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import tomlkit
from fluids import v_terminal

import designopt
from designopt.settling import water
from designopt.settling.particle import terminal_velocity

REPEATS = 15
EXAMPLES = Path(__file__).parents[1] / "examples" / "settling"
MIXED = {"hydraulics": {"tanks_in_series": 6, "active_fraction": 0.9}}
SILT = {"settling": {"model": "particle", "diameter": "20 um", "specific_gravity": 2.65}}
RETURNED = {"mlss": "3 g/L", "return_ratio": 1.0}


def example(name: str) -> dict:
    spec = tomllib.loads((EXAMPLES / f"{name}.toml").read_text(encoding="utf-8"))
    return {"settling": spec["stage"][0]["settling"]}


def removing(share: str) -> dict:
    return {"target": {"removal": share}}


STAGES = {
    "no model": {},
    "particle": SILT | removing("80 %"),
    "size_distribution": example("size-distribution") | removing("88 %"),
    "size_distribution, mixed": example("size-distribution") | removing("82 %") | MIXED,
    "discrete_column": example("discrete-column") | removing("75 %"),
    "discrete_column, mixed": example("discrete-column") | removing("65 %") | MIXED,
    "flocculent_column": example("flocculent-column") | removing("65 %"),
    "primary_empirical": example("primary-empirical") | removing("62 %"),
    "batch_curve": example("batch-curve"),
    "solids_flux": example("solids-flux") | RETURNED,
}


def least_times(runs: dict[str, Callable[[], object]]) -> dict[str, float]:
    times: dict[str, list[float]] = {name: [] for name in runs}
    for _ in range(1 + REPEATS):
        for name, run in runs.items():
            start = time.process_time()
            run()
            times[name].append(time.process_time() - start)
    return {name: min(taken[1:]) for name, taken in times.items()}


def velocities() -> None:
    diameters = np.geomspace(1e-6, 1e-2, 100_000)
    rho, mu, listed = float(water.density(20.0)), float(water.viscosity(20.0)), diameters.tolist()
    times = least_times(
        {
            "ours": lambda: terminal_velocity(diameter=diameters, specific_gravity=2.65, temperature=20.0),
            "fluids": lambda: [v_terminal(diameter, 2650.0, rho, mu) for diameter in listed],
        }
    )
    print(f"100,000 terminal velocities: {1000 * times['ours']:.1f} ms; fluids {1000 * times['fluids']:.0f} ms")
    print(f"  {times['fluids'] / times['ours']:.0f}x as fast (target: at least 20x)")


def plant(stage: dict, step: str, folder: Path) -> designopt.Plant:
    design = {
        "shapes": ["rectangular"],
        "count": {"min": 2, "max": 30},
        "length": {"min": "15 m", "max": "90 m", "step": step},
        "width": {"min": "3 m", "max": "24 m", "step": step},
        "depth": {"min": "2.5 m", "max": "5 m", "step": step},
    }
    spec = {
        "rules": ["textbook-primary"],
        "flow": {"average": "100 MLD", "peak_factor": 2},
        "stage": [{"name": "Tanks", "service": "primary", "design": design} | stage],
    }
    path = folder / "plant.toml"
    path.write_text(tomlkit.dumps(spec), encoding="utf-8")
    return designopt.load(path)


def optimizing(step: str, explain: bool) -> None:
    with tempfile.TemporaryDirectory() as folder:
        plants = {name: plant(stage, step, Path(folder)) for name, stage in STAGES.items()}
    runs = {name: partial(designopt.optimize, one, explain=explain) for name, one in plants.items()}
    times = least_times(runs)
    print(f"optimize on a {step} grid (target: within 2x of no model)")
    for name, taken in times.items():
        area = runs[name]().optimization.optimum
        print(f"  {name:26}{1000 * taken:7.0f} ms {taken / times['no model']:5.2f}x   optimum {area:,.0f} m2")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--step", action="append", help="the grid's step; by default both 0.5 m and 0.1 m")
    parser.add_argument("--explain", action="store_true", help="with alternatives and sensitivities")
    options = parser.parse_args()
    velocities()
    for step in options.step or ["0.5 m", "0.1 m"]:
        optimizing(step, options.explain)

"""`optimize --no-explain` on stages that a train target or a tight plot ties together, against importing Pyomo.

Times are the CPU's, of whole processes, so that other work on the machine counts for little.
"""

import json
import resource
import subprocess
import tempfile
import tomllib
from pathlib import Path

from timing import DESIGNOPT, EXAMPLES, PYOMO

TARGET = 5


def example(name: str) -> dict:
    return tomllib.loads((EXAMPLES / f"{name}.toml").read_text(encoding="utf-8"))


def train() -> dict:
    """Two stages on the wide ranges share a removal target, which leaves thousands of candidates."""
    tests = (example(f"settling/{name}-column")["stage"][0]["settling"] for name in ("discrete", "flocculent"))
    stages = [{"name": f"Stage {n}", "service": "primary", "settling": test} for n, test in enumerate(tests, 1)]
    flow = {"average": "40 MLD", "peak_factor": 2}
    return {"rules": ["textbook-primary"], "flow": flow, "target": {"removal": "82 %"}, "stage": stages}


def plot(side: int, design: dict) -> dict:
    """Three stages on the wide ranges, on a square plot of this side [m]."""
    spec = example("works-on-a-plot") | {"optimize": {}, "site": {"length": f"{side} m", "width": f"{side} m"}}
    for stage in spec["stage"][:2]:
        stage["design"] = design
    return spec


def cpu_seconds(command: list) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run(command, capture_output=True, check=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


if __name__ == "__main__":
    for title, spec in (
        ("a train target", train()),
        ("ten or more round tanks on a plot", plot(72, {"shapes": ["circular"], "count": {"min": 4, "max": 8}})),
        ("blocks of tanks on a plot", plot(60, {})),
    ):
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "plant.json"
            path.write_text(json.dumps(spec))
            runs = [(cpu_seconds(PYOMO), cpu_seconds([DESIGNOPT, "optimize", path, "--no-explain"])) for _ in range(3)]
        theirs, ours = map(min, zip(*runs, strict=True))
        print(f"{title:36} {ours:5.2f} s = {ours / theirs:3.1f}x {theirs:.2f} s (target: {TARGET}x)")
    print(f"peak memory: {resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024:.0f} MB (target: 500)")

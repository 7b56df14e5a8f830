"""A design for reliability on ten years of days, and sweeps of 50 x 50, against the start-up of Pyomo and HiGHS.

Each command runs in a new process, in turn with the yardstick, and the least of three CPU times counts.
"""

import datetime
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from timing import DESIGNOPT, EXAMPLES, PYOMO

TARGET, MOST_MEGABYTES = 5, 500
SPEC = """
rules = ["ten-states-wastewater-2014"]
flow = { average = "24000 m3/d", max_day = "36000 m3/d", peak_factor = 2 }

[[stage]]
name = "Final"
service = "secondary"
process = "activated_sludge"
mlss = "3000 mg/L"
return_flow = "12000 m3/d"
inputs = { chemical_phosphorus = false, effluent_tss_20 = false }
record = { data = "days.csv" }
target = { reliability = "99 %" }
"""


def write_days(path: Path, count: int = 3653) -> None:
    random, first = np.random.default_rng(0), datetime.date(2014, 1, 1)
    columns = random.lognormal(10, 0.25, count), random.uniform(2500, 3800, count), random.lognormal(4.8, 0.25, count)
    rows = (
        f"{first + datetime.timedelta(day)},{flow:.0f},{mlss:.0f},{svi:.0f}"
        for day, (flow, mlss, svi) in enumerate(zip(*columns, strict=True))
    )
    path.write_text("\n".join(["date,flow (m3/d),MLSS (mg/L),SVI (mL/g)", *rows]))


def usage(command: list) -> tuple[float, float]:
    """The CPU time [s] and the peak memory [MB] of one run, which must exit 0."""
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, used = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"failed: {' '.join(map(str, command))}")
    return used.ru_utime + used.ru_stime, used.ru_maxrss / 1024


def compare(title: str, *arguments: object) -> None:
    rounds = [(usage(PYOMO)[0], *usage([DESIGNOPT, *arguments])) for _ in range(3)]
    theirs, ours, memory = map(min, zip(*rounds, strict=True))
    missed = ", MISSED" if ours > TARGET * theirs or memory > MOST_MEGABYTES else ""
    print(
        f"{title:40} {ours:5.2f} s = {ours / theirs:4.1f}x {theirs:.2f} s, {memory:3.0f} MB (target: {TARGET}x{missed})"
    )


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        write_days(Path(folder, "days.csv"))
        Path(folder, "plant.toml").write_text(SPEC)
        compare("optimize for reliability, ten years", "optimize", Path(folder, "plant.toml"))
    for spec in ("storm.toml", "growing-town.toml"):
        for first, second in (("svi", "flow"), ("svi", "mlss")):
            flags = ("--vary", first, "--vary", second, "--points", "50")
            compare(f"sweep {spec}, {first} x {second}", "sweep", EXAMPLES / spec, *flags)


if __name__ == "__main__":
    main()

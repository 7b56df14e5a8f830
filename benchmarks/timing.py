"""Whole processes, timed in turn with a yardstick. The least time counts, as other work on the machine only adds."""

import shutil
import subprocess
import sys
import time
from pathlib import Path

EXAMPLES = Path(__file__).parents[1] / "examples"
DESIGNOPT = shutil.which("designopt", path=Path(sys.executable).parent) or "designopt"
NUMPY_AND_PYDANTIC = [sys.executable, "-c", "import numpy; from pydantic import BaseModel"]
PYOMO = [sys.executable, "-c", "import pyomo.environ, highspy"]


def seconds(command: list) -> float:
    """The wall time [s] of one run. A command that crashes or refuses its input ends the benchmark."""
    start = time.perf_counter()
    run = subprocess.run(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True, check=False)
    if run.returncode not in (0, 1) or "Traceback" in run.stderr:
        sys.exit(run.stderr)
    return time.perf_counter() - start


def compare(title: str, command: list, yardstick: list, target: float, runs: int = 7) -> None:
    """Prints the command's time as a multiple of the yardstick's, and whether that is within the target."""
    pairs = [(seconds(yardstick), seconds(command)) for _ in range(runs)]
    theirs, ours = min(pair[0] for pair in pairs), min(pair[1] for pair in pairs)
    missed = ", MISSED" if ours > target * theirs else ""
    print(f"{title:44} {ours:5.2f} s = {ours / theirs:4.1f}x {theirs:.2f} s (target: {target}x{missed})")

"""What a report of a three-stage plant adds to a command, against the start-up of matplotlib.

The plant is examples/drinking-water-train.toml, optimized: the example with the most charts. The command runs in a
new process without a report and with each kind, in turn with the yardstick, and the least of five wall times counts.
"""

import sys
import tempfile
from pathlib import Path

from timing import DESIGNOPT, EXAMPLES, seconds

TARGETS = {"html": 4, "pdf": 4, "docx": 4, "xlsx": 4, "md": None, "dxf": None}


def main() -> None:
    bare = [DESIGNOPT, "optimize", EXAMPLES / "drinking-water-train.toml"]
    with tempfile.TemporaryDirectory() as folder:
        reports = [[*bare, "--report", Path(folder, f"report.{kind}")] for kind in TARGETS]
        commands = [[sys.executable, "-c", "import matplotlib.pyplot"], bare, *reports]
        rounds = [[seconds(command) for command in commands] for _ in range(5)]
    yardstick, without, *with_report = map(min, zip(*rounds, strict=True))
    print(f"Without a report: {without:.2f} s")
    for (kind, target), taken in zip(TARGETS.items(), with_report, strict=True):
        added, aim = taken - without, f" (target: {target}x)" if target else ""
        print(f".{kind:4} adds {added:5.2f} s = {added / yardstick:4.1f}x {yardstick:.2f} s{aim}")


if __name__ == "__main__":
    main()

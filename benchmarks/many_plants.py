"""1,000 and 10,000 plants in one `designopt check`, against the start-up of numpy and pydantic, with peak memory.

Each plant has its own seeded flows and sizes, and a primary and a final stage under the Ten States pack.
"""

import random
import resource
import tempfile
from pathlib import Path

from timing import DESIGNOPT, NUMPY_AND_PYDANTIC, compare

SPEC = """
rules = ["ten-states-wastewater-2014"]
flow = {{ average = "{flow:.2f} MGD", max_day = "{day:.2f} MGD", peak_factor = 2.5 }}

[[stage]]
name = "Primary"
service = "primary"
process = "plain"
tanks = [{{ count = 2, shape = "circular", diameter = "{primary} ft", depth = "12 ft", freeboard = "18 in" }}]

[[stage]]
name = "Final"
service = "secondary"
process = "activated_sludge"
mlss = "{mlss} mg/L"
return_ratio = 0.75
tanks = [{{ count = 3, shape = "circular", diameter = "{final} ft", depth = "13 ft", freeboard = "18 in" }}]
"""


def write_plants(folder: Path, number: int) -> None:
    """Writes that many specs into the folder, the same ones on every run."""
    draw = random.Random(0)
    for index in range(number):
        flow = draw.uniform(2, 8)
        sizes = {"primary": draw.randint(50, 90), "final": draw.randint(60, 110), "mlss": draw.randint(2000, 4000)}
        (folder / f"{index}.toml").write_text(SPEC.format(flow=flow, day=1.7 * flow, **sizes))


if __name__ == "__main__":
    for number, target, runs in ((1000, 25, 3), (10_000, 250, 1)):
        with tempfile.TemporaryDirectory() as folder:
            write_plants(Path(folder), number)
            command = [DESIGNOPT, "check", folder, "--format", "json"]
            compare(f"{number:,} plants", command, NUMPY_AND_PYDANTIC, target, runs)
        print(f"  peak memory {resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024:.0f} MB")

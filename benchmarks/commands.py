"""`check` and `optimize` as whole processes, explanations included, against the imports that they cannot avoid."""

from timing import DESIGNOPT, EXAMPLES, NUMPY_AND_PYDANTIC, PYOMO, compare

if __name__ == "__main__":
    for title, command, example, yardstick, target in (
        ("check, two stages", "check", "existing-plant", NUMPY_AND_PYDANTIC, 3),
        ("check, Ten States and EPA", "check", "us-wastewater-plant", NUMPY_AND_PYDANTIC, 3),
        ("check, flocculation, settling and filters", "check", "drinking-water-train", NUMPY_AND_PYDANTIC, 3),
        ("optimize, 0.5 m grid", "optimize", "new-primary-stage", PYOMO, 2.5),
        ("optimize, three stages on a tight plot", "optimize", "works-on-a-plot", PYOMO, 15),
    ):
        compare(title, [DESIGNOPT, command, EXAMPLES / f"{example}.toml"], yardstick, target)

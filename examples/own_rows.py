"""Adds an engineer's own rows to the Pyomo model. From the top of the repository: python examples/own_rows.py"""

from pathlib import Path

import pyomo.environ as pyo

import designopt

PRIMARY, FINAL = "Primary tanks", "Final clarifiers"


def own_rows(model: pyo.ConcreteModel) -> None:
    """Rows that no rule file can state, since each ties two stages together. Sizes are in metres."""
    model.same_trains = pyo.Constraint(expr=model.count[PRIMARY] == model.count[FINAL])
    model.one_formation_level = pyo.Constraint(expr=model.depth[FINAL] - model.depth[PRIMARY] <= 0.25)


if __name__ == "__main__":
    plant = designopt.load(Path(__file__).with_name("works-on-a-plot.toml"))
    for title, customize in (("As specified", None), ("With our own rows", own_rows)):
        result = designopt.optimize(plant, customize=customize, explain=False)
        print(f"{title}: {result.optimization.value:.0f} m2")
        for stage in result.stages:
            new = stage.tanks[-1]
            plan = f"{new.diameter:g} m across" if new.diameter else f"{new.length:g} x {new.width:g} m"
            print(f"  {stage.name}: {new.count} of {plan}, {new.depth:g} m deep")

"""A mixed liquor that is given by its volatile solids."""

import numpy as np

from designopt.arrays import Value
from designopt.processes.record import Process
from designopt.processes.sheet import Sheet
from designopt.rules.declaring import Quantities
from designopt.rules.missing import given
from designopt.rules.operating_point import OperatingPoint, StageTanks
from designopt.units import kinds

QUANTITIES = Quantities()


def _terms(at: OperatingPoint) -> str:
    return f"{at.tanks.show(at.stage.mlvss, kinds.CONCENTRATION, 5)} / {at.stage.volatile_fraction:g}"


@QUANTITIES.variant("mlss", method="mlvss / volatile_fraction", substituted=_terms)
def _mlss(at: OperatingPoint) -> Value:
    given(at.stage.mlvss, "stage.mlvss")
    given(at.stage.volatile_fraction, "stage.volatile_fraction")
    # The stage holds their quotient, and that is what a sweep varies.
    return np.float64(given(at.stage.mlss, "stage.mlss"))


def _describe(tanks: StageTanks, sheet: Sheet) -> None:
    sheet.add_quantity("feed", tanks.at(), "mlss")


PROCESS = Process(quantities=QUANTITIES, describe=_describe, sections={"feed": "Feed"})

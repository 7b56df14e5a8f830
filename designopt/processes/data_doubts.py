"""The limit of a doubt that rests on the kind of data given, and on no number."""

import numpy as np

from designopt.processes.limits import constant, criterion
from designopt.rules.declaring import unlisted
from designopt.rules.operating_point import StageTanks
from designopt.rules.rule import Criterion
from designopt.units import kinds


def never(tanks: StageTanks, question: str) -> Criterion:
    """A limit that no tank meets. `question` is what the data would have to show, and begins with "Whether"."""
    answer = unlisted("shown_by_data", question, kinds.COUNT, "stage")(lambda at: np.float64(0))
    return criterion(answer, "min", constant(tanks, 1, kinds.COUNT))

"""What a stage lets through, and whether the next stage is told the truth about it."""

from designopt.processes.record import Process
from designopt.processes.stated_feed import Measure
from designopt.rules.declaring import Quantities
from designopt.units import kinds

QUANTITIES = Quantities()


QUANTITIES.derived(
    "effluent_tss", "Effluent suspended solids", kinds.CONCENTRATION, "influent_tss * (1 - removal)", worst="blended"
)


_SOLIDS = Measure("influent_tss", "effluent_tss", kinds.CONCENTRATION, "solids")

PROCESS = Process(
    quantities=QUANTITIES,
    doubts=(
        _SOLIDS.feed_doubt(
            "feed",
            "The stated feed agrees with what the stage before lets through",
            "This stage's target is judged on less solids than reach it.",
        ),
        _SOLIDS.empty_target_doubt("empty-target", "The effluent target asks for some removal"),
    ),
)

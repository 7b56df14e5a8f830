"""The warmest water, which dissolves the least air and lifts a filter's grains least."""

from designopt.rules.operating_point import OperatingPoint


def warmest(at: OperatingPoint) -> float:
    """`water.max_temperature`, or else the design temperature, which is then recorded as an assumption [degC]."""
    if at.plant.water.max_temperature is not None:
        return at.plant.water.max_temperature
    at.assume("the water is never warmer than its design temperature (water.max_temperature)")
    return float(at["temperature"])

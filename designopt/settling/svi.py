"""Vesilind's constants from a sludge volume index. The tests are not interchangeable: each has its own correlations."""

from collections.abc import Callable
from dataclasses import dataclass
from math import exp, log10
from typing import Literal

from designopt.arrays import at_most
from designopt.settling.flux import Sludge
from designopt.settling.ranges import positive, require

Test = Literal["unstirred", "stirred", "diluted", "ssvi", "settleometer", "stirred_settleometer"]

TESTS: dict[Test, str] = {
    "unstirred": "unstirred SVI in a 1 L cylinder",
    "stirred": "stirred SVI in a 1 L cylinder",
    "diluted": "diluted SVI (DSVI)",
    "ssvi": "stirred specific volume index at 3.5 g/L (SSVI)",
    "settleometer": "unstirred SVI in a 2 L settleometer",
    "stirred_settleometer": "stirred SVI in a 2 L settleometer",
}
LOWEST_INDEX = 35.0  # mL/g
HINDERED = (1.0, 12.0)  # kg/m3: where the correlations hold


@dataclass(frozen=True)
class Correlation:
    """One published fit. `constants` turns an index [mL/g] into v0 [m/h] and k [m3/kg]."""

    name: str
    source: str
    test: Test
    provenance: Literal["secondary", "recalled"]
    highest_index: float  # mL/g
    constants: Callable[[float], tuple[float, float]]

    def sludge(self, index: float) -> Sludge:
        """The sludge of an index [m3/kg]. One below 35 mL/g counts as 35; one above `highest_index` is refused.

        >>> round(correlation("unstirred").sludge(0.150).k, 4)
        0.4025
        """
        positive(svi=index)
        require(
            at_most(1000 * index, self.highest_index),
            f"svi is above {self.highest_index:g} mL/g, where {self.source} ends; give zone settling tests instead",
        )
        v0, k = self.constants(max(1000 * index, LOWEST_INDEX))
        return Sludge(v0 / 3600, k, *HINDERED)


def _exponential(v0: float, decay: float, k: float, growth: float) -> Callable[[float], tuple[float, float]]:
    """The usual form of correlation: v0 exp(-decay SVI) [m/h] and k + growth SVI [m3/kg], with SVI in mL/g."""
    return lambda index: (v0 * exp(-decay * index), k + growth * index)


def _wahlberg_keinath(index: float) -> tuple[float, float]:
    return 15.3 - 0.0615 * index, 0.426 - 0.00384 * index + 5.43e-5 * index**2


def _ekama_marais(index: float) -> tuple[float, float]:
    ratio = 67.9 * exp(-0.016 * 0.67 * index)
    k = 0.88 - 0.393 * log10(ratio)
    return ratio * k, k


_DAIGGER = "daigger_1995", "Daigger (1995)"
_ROPER = "daigger_roper_1985", "Daigger and Roper (1985)"
_WAHLBERG_88 = "wahlberg_keinath_1988", "Wahlberg and Keinath (1988)"
_WAHLBERG_95 = "wahlberg_keinath_1995", "Wahlberg and Keinath (1995)"
_OZINSKY = "ozinsky_ekama_1995", "Ozinsky and Ekama (1995)"
_EKAMA = "ekama_marais_1986", "Ekama and Marais (1986)"

# The first for each test is its default. The two ranges are those recalled for Daigger's unstirred index and for
# Wahlberg and Keinath's stirred one; the narrower stands for every test that is not plainly unstirred.
CORRELATIONS = (
    Correlation(*_DAIGGER, "unstirred", "secondary", 400, _exponential(exp(1.871), 0, 0.1646, 0.001586)),
    Correlation(*_ROPER, "unstirred", "recalled", 400, _exponential(7.80, 0, 0.148, 0.00210)),
    Correlation(*_WAHLBERG_95, "unstirred", "secondary", 400, _exponential(18.2, 0.00602, 0.351, 0.00058)),
    Correlation(*_OZINSKY, "unstirred", "recalled", 400, _exponential(8.53094, 0.00165, 0.20036, 0.00091)),
    Correlation(*_WAHLBERG_95, "stirred", "secondary", 220, _exponential(24.3, 0.01073, 0.245, 0.00296)),
    Correlation(*_WAHLBERG_88, "stirred", "recalled", 220, _wahlberg_keinath),
    Correlation(*_EKAMA, "diluted", "secondary", 220, _ekama_marais),
    Correlation(*_DAIGGER, "diluted", "recalled", 220, _exponential(exp(2.028), 0, 0.1030, 0.002555)),
    Correlation(*_OZINSKY, "ssvi", "recalled", 220, _exponential(11.59936, 0.00636, 0.16756, 0.00218)),
    Correlation(*_DAIGGER, "ssvi", "recalled", 220, _exponential(exp(2.076), 0, 0.0583, 0.00405)),
    Correlation(*_WAHLBERG_95, "settleometer", "secondary", 400, _exponential(14.9, 0.00370, 0.261, 0.00170)),
    Correlation(*_WAHLBERG_95, "stirred_settleometer", "secondary", 220, _exponential(14.6, 0.00593, 0.211, 0.00236)),
)


def correlation(test: Test, name: str | None = None) -> Correlation:
    """The named correlation from a sludge volume index to Vesilind's constants, or else the default for the test.

    Each gives its own `source`, `provenance` and range. Raises ValueError if it was made for another test.
    """
    for_test = {each.name: each for each in CORRELATIONS if each.test == test}
    require(bool(for_test), f"the test must be one of: {', '.join(TESTS)}")
    require(
        name is None or name in for_test, f"correlation must be one made for the {test} test: {', '.join(for_test)}"
    )
    return for_test[name] if name else next(iter(for_test.values()))

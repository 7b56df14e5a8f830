"""Coagulants by their stoichiometry, and the choice of a jar.

Each mole of Al or Fe takes 1.5 moles of alkalinity as CaCO3, and settles as the hydroxide with three waters. That gives
the published 0.44 kg of sludge for each kg of alum (secondary). The liquids' strengths and densities are recalled.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from designopt.arrays import Array, at_most
from designopt.settling.ranges import not_negative, require

# Molar masses, g/mol.
_ALUMINIUM, _IRON, _WATER, _HYDROXIDE, _CALCIUM_CARBONATE = 26.982, 55.845, 18.015, 17.007, 100.087
_SULFATE, _CHLORIDE = 96.06, 35.453

# The mass of each alkali that restores a unit mass of alkalinity as CaCO3.
ALKALIS = {"lime": 74.093 / _CALCIUM_CARBONATE, "caustic_soda": 2 * 39.997 / _CALCIUM_CARBONATE}
ALKALIS["soda_ash"] = 105.988 / _CALCIUM_CARBONATE


@dataclass(frozen=True)
class Coagulant:
    """A salt of aluminium or iron, and the forms in which it is sold."""

    metal: str
    molar_mass: float  # of the metal, g/mol
    metal_fraction: dict[str, float]  # by mass, of each form that has a usual one
    forms: dict[str, str]  # what each of those forms is
    liquid_density: float | None = None  # kg/m3

    def alkalinity_used(self, metal: float, basicity: float = 0.0) -> float:
        """The alkalinity as CaCO3 that a dose of the metal takes, in the dose's unit: 1.5 (1 - basicity) mol a mol.

        >>> round(COAGULANTS["alum"].alkalinity_used(1.0), 2)
        5.56
        """
        not_negative(metal=metal)
        require(0 <= basicity <= 1, "basicity must be from 0 to 1")
        return metal * 1.5 * (1 - basicity) * _CALCIUM_CARBONATE / self.molar_mass

    def sludge(self, metal: float) -> float:
        """The dry M(OH)3.3H2O that a dose of the metal makes, in the dose's unit."""
        not_negative(metal=metal)
        return metal * (self.molar_mass + 3 * _HYDROXIDE + 3 * _WATER) / self.molar_mass


_ALUM, _FERRIC_CHLORIDE = 2 * _ALUMINIUM + 3 * _SULFATE, _IRON + 3 * _CHLORIDE
_FERRIC_SULFATE = 2 * _IRON + 3 * _SULFATE

COAGULANTS = {
    "alum": Coagulant(
        "Al",
        _ALUMINIUM,
        {
            "salt": 2 * _ALUMINIUM / _ALUM,
            "hydrate": 2 * _ALUMINIUM / (_ALUM + 14 * _WATER),
            "liquid": 0.485 * 2 * _ALUMINIUM / (_ALUM + 14 * _WATER),
        },
        {"salt": "Al₂(SO₄)₃", "hydrate": "Al₂(SO₄)₃·14H₂O", "liquid": "48.5 % Al₂(SO₄)₃·14H₂O"},
        1330.0,
    ),
    "ferric_chloride": Coagulant(
        "Fe",
        _IRON,
        {
            "salt": _IRON / _FERRIC_CHLORIDE,
            "hydrate": _IRON / (_FERRIC_CHLORIDE + 6 * _WATER),
            "liquid": 0.40 * _IRON / _FERRIC_CHLORIDE,
        },
        {"salt": "FeCl₃", "hydrate": "FeCl₃·6H₂O", "liquid": "40 % FeCl₃"},
        1420.0,
    ),
    "ferric_sulfate": Coagulant(
        "Fe",
        _IRON,
        {
            "salt": 2 * _IRON / _FERRIC_SULFATE,
            "hydrate": 2 * _IRON / (_FERRIC_SULFATE + 9 * _WATER),
            "liquid": 0.43 * 2 * _IRON / _FERRIC_SULFATE,
        },
        {"salt": "Fe₂(SO₄)₃", "hydrate": "Fe₂(SO₄)₃·9H₂O", "liquid": "43 % Fe₂(SO₄)₃"},
        1550.0,
    ),
    "pacl": Coagulant("Al", _ALUMINIUM, {}, {}),
}


@dataclass(frozen=True, eq=False)
class Jars:
    """The turbidity left at each setting, a dose or a pH, in rising order of setting."""

    setting: Array
    turbidity: Array
    has_repeats: bool

    def chosen(self, max_turbidity: float | None = None) -> int:
        """The index of the lowest setting that meets a limit; with no limit, or none that meets it, the clearest.

        Too much coagulant clouds the water again, so nothing is fitted, and only a tested setting is chosen.

        >>> jars(setting=[5, 10, 15], turbidity=[14, 5, 4]).chosen(5)
        1
        """
        if max_turbidity is not None and np.any(meets := at_most(self.turbidity, max_turbidity)):
            return int(np.argmax(meets))
        return int(np.argmin(self.turbidity))


def jars(*, setting: ArrayLike, turbidity: ArrayLike) -> Jars:
    """Puts a series of jars in order. Of jars with the same setting, the cloudiest counts."""
    tested, left = np.asarray(setting, dtype=float), np.asarray(turbidity, dtype=float)
    require(tested.ndim == 1 and tested.shape == left.shape, "each jar needs one setting and one turbidity")
    not_negative(setting=tested, turbidity=left)
    distinct, which = np.unique(tested, return_inverse=True)
    require(distinct.size > 1, "a series needs jars at two or more settings")
    cloudiest = np.zeros(distinct.size)
    np.maximum.at(cloudiest, which, left)
    return Jars(distinct, cloudiest, distinct.size < tested.size)

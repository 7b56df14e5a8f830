import pytest

from designopt.settling import svi
from tests.settling.laboratory import HOUR


# Worked out separately from the printed formulas, at 150 mL/g and 3 kg/m3: these test the code, not the constants.
@pytest.mark.parametrize(
    ("test", "name", "velocity"),
    [
        ("unstirred", None, 1.9416),
        ("unstirred", "daigger_roper_1985", 1.9447),
        ("unstirred", "wahlberg_keinath_1995", 1.9826),
        ("unstirred", "ozinsky_ekama_1995", 2.4245),
        ("stirred", None, 0.6151),
        ("stirred", "wahlberg_keinath_1988", 0.2439),
        ("diluted", None, 1.6047),
        ("diluted", "daigger_1995", 1.7669),
        ("ssvi", None, 1.0134),
        ("ssvi", "daigger_1995", 1.0818),
        ("settleometer", None, 1.8191),
        ("stirred_settleometer", None, 1.1013),
    ],
)
def test_each_correlation(test, name, velocity):
    assert HOUR * svi.correlation(test, name).sludge(0.150).velocity(3.0) == pytest.approx(velocity, abs=6e-5)


def test_an_index_outside_its_range_or_of_another_test():
    daigger = svi.correlation("unstirred")
    assert daigger.sludge(0.010) == daigger.sludge(0.035)
    with pytest.raises(ValueError, match="above 220 mL/g"):
        svi.correlation("stirred", "wahlberg_keinath_1988").sludge(0.260)
    with pytest.raises(ValueError, match="made for the stirred test"):
        svi.correlation("stirred", "daigger_1995")

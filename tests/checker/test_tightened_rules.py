"""A stricter case of a rule, added later, leaves that rule's waivers covering what they covered."""

import pytest

from designopt import InputError, check
from tests.checker.specs import under
from tests.plants import long_tanks, rule, stage, write_pack

TANKS = long_tanks(2, 40, 5)  # 25 m/d
WIDE = rule("overflow", "overflow_rate", max="20 m/d")
TIGHT = rule("small", "overflow_rate", max="15 m/d", tightens="overflow")


@pytest.mark.parametrize(
    ("waived", "up_to", "verdict"),
    [("overflow", "25 m/d", "pass"), ("overflow", "24 m/d", "fail"), ("small", "25 m/d", "fail")],
)
def test_a_waiver_reaches_the_tighter_rule_as_far_as_it_was_granted(tmp_path, waived, up_to, verdict):
    pack = write_pack(tmp_path, [WIDE, TIGHT], id="a").name
    waivers = [{"rule": f"a/{waived}", "reason": "Granted", "up_to": up_to}]
    assert check(under(tmp_path, [pack], stage(TANKS, waivers=waivers))).verdict == verdict


@pytest.mark.parametrize("rules", [[TIGHT], [rule("overflow", "depth", min="3 m"), TIGHT]])
def test_it_names_an_earlier_rule_on_the_same_quantity(tmp_path, rules):
    with pytest.raises(InputError, match="same quantity"):
        under(tmp_path, [write_pack(tmp_path, rules, id="a").name], stage(TANKS))

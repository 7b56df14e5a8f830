"""What a report is given of each model: its chart and its working."""

import numpy as np
import pytest

from designopt.checker.review import charts_of
from designopt.checker.rulebook import rulebook_for
from designopt.checker.verdicts import judgements
from designopt.checker.working import working
from designopt.rules.operating_point import StageTanks
from tests.processes.stages import ACTIVATED, EVERY_MODEL, PULSE, TANK, TYPE_I, TYPE_II, VESILIND, plant

DAY = 86400
TWO_GROUPS = [TANK, {"shape": "circular", "diameter": "12 m", "depth": "3 m", "trays": 1}]
each_model = pytest.mark.parametrize("keys", EVERY_MODEL.values(), ids=EVERY_MODEL)


def charts(folder, **keys):
    one = plant(folder, **keys)
    return charts_of(StageTanks.of(one, one.stages[0]))


def ends(chart, label):
    return next((curve.x[-1], curve.y[-1]) for curve in chart.curves if curve.label.startswith(label))


@each_model
def test_each_model_and_the_tracer_have_a_chart_with_a_design_point(tmp_path, keys):
    drawn = charts(tmp_path, tanks=TWO_GROUPS, hydraulics=PULSE, **keys)
    assert len(drawn) == (3 if keys["settling"] is TYPE_II else 2)
    for chart in drawn:
        assert "design_point" in {curve.role for curve in chart.curves}
        assert all(len(curve.x) == len(curve.y) and np.isfinite([curve.x, curve.y]).all() for curve in chart.curves)


def test_the_design_points_of_the_columns(tmp_path):
    # 25 m/d lies between the samples at 100 and 130 min.
    slower = np.interp(25, [2 / 130 * 1440, 2 / 100 * 1440], [156 / 300, 168 / 300])
    assert ends(charts(tmp_path, settling=TYPE_I)[0], "Design") == pytest.approx((25 / DAY, slower))
    assert ends(charts(tmp_path, settling=TYPE_II)[0], "Design") == pytest.approx((3 / 25 * DAY, 3))


def test_the_operating_lines_cross_at_the_state_point(tmp_path):
    (chart,) = charts(tmp_path, settling=VESILIND, **ACTIVATED)
    assert ends(chart, "State point at peak hour") == pytest.approx((3, 3 * 37.5 / DAY))
    for line in (curve for curve in chart.curves if curve.label.endswith("line")):
        assert np.interp(3, line.x, line.y) == pytest.approx(3 * 37.5 / DAY)


def test_no_state_point_is_drawn_without_the_mlss(tmp_path):
    assert charts(tmp_path, settling=VESILIND) == []


@each_model
@pytest.mark.parametrize("hydraulics", [None, PULSE], ids=["ideal", "tracer"])
def test_each_target_shows_its_numbers(tmp_path, keys, hydraulics):
    one = plant(tmp_path, tanks=TWO_GROUPS, hydraulics=hydraulics, **keys)
    rulebook = rulebook_for(one)
    tanks = rulebook.tanks(one.stages[0])
    steps = [step for judged in judgements(rulebook.rules_of(tanks), tanks) for step in working(judged)]
    assert {"removal", "thickening_ratio"} & {step.name for step in steps}
    assert all((step.substituted or step.name == "limit") and "?" not in step.result for step in steps)

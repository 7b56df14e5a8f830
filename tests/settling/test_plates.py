import numpy as np
import pytest

from designopt.settling import plates


@pytest.mark.parametrize(("channel", "constant"), [("plates", 1), ("circular_tubes", 4 / 3), ("square_tubes", 11 / 8)])
def test_yao_critical_velocity(channel, constant):
    caught = plates.critical_velocity(channel_velocity=10.0, length=1.0, spacing=0.05, angle=np.pi / 3, channel=channel)
    assert caught == pytest.approx(10 * constant / (3**0.5 / 2 + 10))


def test_yao_is_the_flow_over_plan_plus_projected_area():
    plan, length, spacing, angle, flow = 100.0, 1.2, 0.06, np.radians(55), 0.2
    added = plates.projected_area(area=plan * np.sin(angle) / spacing * length, angle=angle)
    along = flow / (plan * np.sin(angle))
    caught = plates.critical_velocity(channel_velocity=along, length=length, spacing=spacing, angle=angle)
    assert caught == pytest.approx(flow / (plan * np.sin(angle) ** 2 + added))


def test_the_entrance_length_is_discounted_in_laminar_channels_only():
    channel = {"length": 1.0, "spacing": 0.05, "angle": np.pi / 3, "temperature": 20.0}
    relative = 20 - 0.058 * 0.002 * 0.05 / 1.0034e-6
    expected = 0.002 / (3**0.5 / 2 + relative / 2)
    assert plates.critical_velocity(channel_velocity=0.002, **channel) == pytest.approx(expected, rel=1e-4)
    with pytest.raises(ValueError, match="Reynolds"):
        plates.critical_velocity(channel_velocity=0.02, **channel)

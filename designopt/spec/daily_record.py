"""A final clarifier's record of days."""

from designopt.spec.base import Model


class DailyRecord(Model):
    """A final clarifier's days: date, flow, MLSS and SVI, and optionally the return flow."""

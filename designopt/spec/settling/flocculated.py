"""The flocs that the stage before makes."""

from typing import Literal

from pydantic import Field

from designopt.spec.settling.base import SettlingModel


class Flocculated(SettlingModel):
    """The flocs that leave the flocculation stage just before this one, at the same flow."""

    model: Literal["flocculated"] = Field(description="The flocs that leave the flocculation stage before this one")

"""Primary tanks with no test of their own."""

from typing import Literal

from pydantic import Field

from designopt.spec.settling.base import SettlingModel


class PrimaryEmpirical(SettlingModel):
    """The usual curves of TSS and BOD removal against detention time."""

    model: Literal["primary_empirical"] = Field(description="The usual removal curves of primary tanks")

"""The former place of `SIZES`."""

from designopt.optimizer.model.designed_plant import SIZES

__all__ = ["SIZES"]

"""The automatic hold, and the guard that stands between it and the ship."""

from hil.trial.control.control import Control
from hil.trial.control.guard import Order

__all__ = ["Control", "Order"]

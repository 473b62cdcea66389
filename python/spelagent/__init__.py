"""Fast, reproducible energy-budget population models of fish."""

from spelagent.errors import InputError, InputWarning

__all__ = ["InputError", "InputWarning"]

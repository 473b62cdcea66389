"""The engine's formulas, without a stock."""

from collections.abc import Mapping
from typing import Any

from spelagent._core import Engine
from spelagent.ecosim.names import built_in_values


def formulas(parameters: Mapping[str, Any]) -> Engine:
    """Return an engine whose `call` evaluates a formula. `parameters` replace the built-in ones."""
    return Engine("smelt", {**built_in_values(), **parameters, "formulas": True}, 0)

"""The registry of models. Each is a module with a `DEFINITION`."""

import importlib
from typing import TYPE_CHECKING, Any

from spelagent.errors import InputError, suggest

if TYPE_CHECKING:
    from spelagent.models.definition import ModelDefinition

MODELS = (
    "pelagic",
    "community",
    "smelt",
    "urchin",
    "condition",
    "mackerel",
)  # fmt: skip


def definition_of(model: object) -> "ModelDefinition[Any]":
    """Return the definition of the model with this name."""
    if model not in MODELS:
        raise InputError(f"there is no model {model!r}. {suggest(str(model), MODELS)}")
    return importlib.import_module(f"spelagent.models.{model}").DEFINITION

"""Models and figures are found by name, so that the layers below them import none."""

import importlib
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from spelagent.base.errors import InputError, suggest
from spelagent.simulation.definition import ModelDefinition

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MODELS = ("pelagic", "community", "smelt", "urchin", "condition", "mackerel")


def definition_named(model: object) -> ModelDefinition[Any]:
    """Return the `DEFINITION` in `models/<model>`."""
    if model not in MODELS:
        raise InputError(f"there is no model {model!r}. {suggest(str(model), MODELS)}")
    return importlib.import_module(f"spelagent.models.{model}").DEFINITION


def draw(
    figure: str, subject: object, caveats: Sequence[str] = (), *, all_panels: bool = False
) -> "Figure":
    """Call `overview(subject)` of a module in `plots`, such as "models.pelagic".

    A module whose overview leaves panels out also has a function `all_panels`.
    """
    module = importlib.import_module(f"spelagent.plots.{figure}")
    has_more = all_panels and hasattr(module, "all_panels")
    drawn = module.all_panels(subject) if has_more else module.overview(subject)
    if caveats:
        heading = "\n".join(filter(None, [drawn.get_suptitle(), *caveats]))
        drawn.suptitle(heading, fontsize=10, wrap=True)
    return importlib.import_module("spelagent.plots.lettering").as_typed(drawn)

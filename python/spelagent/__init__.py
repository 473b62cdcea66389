"""Fast, reproducible energy-budget population models of fish.

>>> import spelagent as sp
>>> result = sp.run(sp.Scenario.load("adriatic-sardine").replace({"years": 2}))
>>> len(result.series)
730
"""

import importlib
from typing import TYPE_CHECKING, Any

from spelagent.errors import InputError, InputWarning

if TYPE_CHECKING:
    from spelagent.life_cycle.history import life_history
    from spelagent.life_cycle.species_file import import_species
    from spelagent.model import Model
    from spelagent.models.mackerel.presence import score_presence
    from spelagent.plots.migration import animate_migration
    from spelagent.plots.report import report
    from spelagent.result import Result
    from spelagent.running import run
    from spelagent.scenario import Scenario
    from spelagent.studies.calibration import calibrate
    from spelagent.studies.ensembles import ensemble
    from spelagent.studies.recruitment import fit_recruitment
    from spelagent.studies.sensitivities import sensitivity
    from spelagent.studies.stock_statuses import stock_status
    from spelagent.studies.study import Study
    from spelagent.studies.yield_curves import yield_curve

__version__ = "0.1.0"

__all__ = [
    "InputError",
    "InputWarning",
    "Model",
    "Result",
    "Scenario",
    "Study",
    "animate_migration",
    "calibrate",
    "ensemble",
    "fit_recruitment",
    "import_species",
    "life_history",
    "report",
    "run",
    "score_presence",
    "sensitivity",
    "stock_status",
    "yield_curve",
]

# Each name is imported when first used, so that importing the package is quick.
_HOMES = {
    "Model": "model",
    "Result": "result",
    "Scenario": "scenario",
    "Study": "studies.study",
    "animate_migration": "plots.migration",
    "calibrate": "studies.calibration",
    "ensemble": "studies.ensembles",
    "import_species": "life_cycle.species_file",
    "life_history": "life_cycle.history",
    "fit_recruitment": "studies.recruitment",
    "report": "plots.report",
    "run": "running",
    "score_presence": "models.mackerel.presence",
    "sensitivity": "studies.sensitivities",
    "stock_status": "studies.stock_statuses",
    "yield_curve": "studies.yield_curves",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'spelagent' has no attribute '{name}'")
    return getattr(importlib.import_module(f"spelagent.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]

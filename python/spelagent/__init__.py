"""Fast, reproducible energy-budget population models of fish.

>>> import spelagent as sp
>>> result = sp.run(sp.Scenario.load("adriatic-sardine").replace({"years": 2}))
>>> len(result.series)
730
"""

import importlib
from typing import TYPE_CHECKING, Any

from spelagent.base import old_names
from spelagent.base.errors import InputError, InputWarning
from spelagent.base.versions import __version__ as __version__

if TYPE_CHECKING:
    from spelagent.exports.r_tables import to_r
    from spelagent.exports.writing import export
    from spelagent.model import Model
    from spelagent.models.life_cycle.history import life_history
    from spelagent.plots.models.migration import animate_migration
    from spelagent.reports.page import report
    from spelagent.result import Result
    from spelagent.running import run
    from spelagent.simulation.processes.process import Process
    from spelagent.simulation.scenario import Scenario
    from spelagent.storage.species_import import import_species
    from spelagent.studies.advice.advise import advise
    from spelagent.studies.calibration.posterior import calibrate
    from spelagent.studies.ensemble import ensemble
    from spelagent.studies.evaluation.evaluate import evaluate
    from spelagent.studies.mackerel_presence import score_presence
    from spelagent.studies.projection.projection import Projection
    from spelagent.studies.recruitment import fit_recruitment
    from spelagent.studies.sensitivity import sensitivity
    from spelagent.studies.stock_fit.fit import fit_stock
    from spelagent.studies.stock_status.estimate import stock_status
    from spelagent.studies.study import Study
    from spelagent.studies.yield_curve.capacities import compare_capacities
    from spelagent.studies.yield_curve.sweep import yield_curve

old_names.install()

__all__ = [
    "InputError",
    "InputWarning",
    "Model",
    "Process",
    "Projection",
    "Result",
    "Scenario",
    "Study",
    "advise",
    "animate_migration",
    "calibrate",
    "compare_capacities",
    "ensemble",
    "evaluate",
    "export",
    "fit_recruitment",
    "fit_stock",
    "import_species",
    "life_history",
    "report",
    "run",
    "score_presence",
    "sensitivity",
    "stock_status",
    "to_r",
    "yield_curve",
]

# Each name is imported when first used, so that importing the package is quick.
_HOMES = {
    "Model": "model",
    "Process": "simulation.processes.process",
    "Projection": "studies.projection.projection",
    "Result": "result",
    "Scenario": "simulation.scenario",
    "Study": "studies.study",
    "advise": "studies.advice.advise",
    "animate_migration": "plots.models.migration",
    "calibrate": "studies.calibration.posterior",
    "compare_capacities": "studies.yield_curve.capacities",
    "ensemble": "studies.ensemble",
    "evaluate": "studies.evaluation.evaluate",
    "export": "exports.writing",
    "import_species": "storage.species_import",
    "life_history": "models.life_cycle.history",
    "fit_recruitment": "studies.recruitment",
    "fit_stock": "studies.stock_fit.fit",
    "report": "reports.page",
    "run": "running",
    "score_presence": "studies.mackerel_presence",
    "sensitivity": "studies.sensitivity",
    "stock_status": "studies.stock_status.estimate",
    "to_r": "exports.r_tables",
    "yield_curve": "studies.yield_curve.sweep",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'spelagent' has no attribute '{name}'")
    return getattr(importlib.import_module(f"spelagent.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]

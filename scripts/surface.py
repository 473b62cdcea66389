"""Walks what is public: for the reference pages, and for the test that nothing goes missing."""

import dataclasses
import inspect
import re
from collections.abc import Iterator
from typing import Any, get_origin

import pandas as pd
import typer.main
from pydantic.fields import FieldInfo

import spelagent as sp
from spelagent import ecosim
from spelagent.base.schema import Section, section_in
from spelagent.cli import app
from spelagent.forcing import Forcing
from spelagent.models.life_cycle.history import LifeHistory
from spelagent.simulation.registry import MODELS
from spelagent.simulation.scenario import built_in_scenarios, definition_of
from spelagent.simulation.steering.agents import Agents
from spelagent.studies.mackerel_presence import PresenceScore
from spelagent.studies.projection.year import ProjectedYear

# Users never import these, but functions return them.
RETURNED = (Agents, LifeHistory, PresenceScore, ProjectedYear)
# The keys under which a model makes the tables that it otherwise leaves out.
EVERY_TABLE = {
    "pelagic": {"management.quota": 1000, "lengths.class_width": 1},
    "community": {"stocks.sardine.management.quota": 1000, "stocks.sardine.lengths.class_width": 1},
    "smelt": {"patches.count": 2},
}


def first_scenarios() -> dict[str, sp.Scenario]:
    """Return each model's built-in scenario for its default species, or else its only one."""
    found: dict[str, sp.Scenario] = {}
    for name in built_in_scenarios():
        scenario = sp.Scenario.load(name)
        species = definition_of(scenario).schema.model_fields.get("species")
        if not species or scenario["species"] == species.default:
            found.setdefault(scenario["model"], scenario)
    return {model: found[model] for model in MODELS}


def one_year_of(scenario: sp.Scenario) -> sp.Model:
    """Return a model whose result has every table and column that it can have."""
    changes = {"years": 1, "spin_up.years": 0, "output.agents_every": 1000}
    model = sp.Model(scenario.replace(changes | EVERY_TABLE.get(scenario["model"], {})), threads=1)
    model.step(model._simulation.inputs.steps)
    return model


def small_studies() -> dict[str, sp.Study]:
    """Return a study of each kind and method, just large enough to have all of its tables."""
    few = {"model": "pelagic", "years": 1, "initial": {"adults": 20}, "forcing": {"fishing": 0.3}}
    few_fish = sp.Scenario.from_dict(few).replace({"parameters.fecundity": 0})
    key = "forcing.fishing.scale"
    ssb = pd.DataFrame({"year": [2000], "adult_biomass": [3000.0]})
    at_age = pd.DataFrame({"year": [2000, 2000], "age": [1, 2], "numbers": [5e7, 3e7]})
    seen = {"adult_biomass": ssb, "at_age.numbers": at_age}
    fit: dict[str, Any] = {"priors": {key: (0, 2)}, "observations": seen, "accept": 4}
    pilchard = sp.Scenario.load("pilchard-condition").replace({"years": 8})
    curve = sp.yield_curve(pilchard, fishing=[1.5, 2.5, 3], replicates=1)
    sample = pd.DataFrame({"length (cm)": 16.0, "weight (g)": [32.0, 33.0, 34.0] * 4})
    every_table: dict[str, Any] = {"tune": "rule", "scan": [0.3], "trajectories": True}
    fitted = sp.fit_stock("example", last_year=2000)
    model = {"value": {"year": list(range(1991, 2003)), "temperature": [11.0] * 12}}
    futures = {"present": {}, "model": {"climate_models": [model]}}
    return {
        "ensemble": sp.ensemble(few_fish, vary={key: [0, 1]}),
        "calibrate-rejection": sp.calibrate(few_fish, **fit, runs=8),
        "calibrate-smc": sp.calibrate(few_fish, **fit, runs=12, method="smc"),
        "fit-recruitment": sp.fit_recruitment(few_fish, ssb=ssb),
        "fit-stock": fitted,
        "sensitivity-morris": sp.sensitivity(few_fish, ranges={key: (0, 2)}, samples=2),
        "sensitivity-sobol": sp.sensitivity(
            few_fish, ranges={key: (0, 2)}, samples=2, method="sobol"
        ),
        "yield-curve": curve,
        "evaluate": sp.evaluate(
            few_fish, rules={"rule": {"f": 0.3}}, blim=2000, years=1, replicates=1, **every_table
        ),
        "evaluate-fit": sp.evaluate(
            fitted, rules={"rule": {"f": 0.3}}, futures=futures, blim=1e5, years=1, replicates=1
        ),
        "advise": sp.advise(
            fitted, blim=1e5, futures={"present": {"growth": "fixed"}}, replicates=2
        ),
        "stock-status": sp.stock_status(sample, curve),
    }


def own_columns(study: sp.Study, table: str) -> list[str]:
    """Return a table's columns without the varied keys, and the outputs that it copies."""
    copied = ()
    if table in ("annual", "at_age", "runs") or (study.kind, table) == ("yield-curve", "curve"):
        result = one_year_of(study.scenario).result()
        copied = (*result.annual, *result.at_age)
    return [name for name in study.tables[table] if "." not in name and name not in copied]


@dataclasses.dataclass(frozen=True)
class Key:
    name: str  # dotted, with NAME for a table that the user names
    field: FieldInfo
    default: Any


def keys(schema: type[Section], values: Any = None, prefix: str = "") -> Iterator[Key]:
    """Yield a schema's keys. `values` supplies the defaults that a species gives."""
    for name, field in schema.model_fields.items():
        inner, value = section_in(field.annotation), getattr(values, name, None)
        if not field.is_required() and "parameters" not in prefix:
            value = field.get_default(call_default_factory=True)
        if not inner or issubclass(inner, Forcing):
            yield Key(prefix + name, field, None if name == "model" else value)
            continue
        is_named = get_origin(field.annotation) is dict
        if is_named:
            value = next(iter(getattr(values, name, {}).values()), None)
        if value is None or is_named:
            yield Key(prefix + name, field, None)
        table = f"{prefix}{name}.NAME." if is_named else f"{prefix}{name}."
        yield from keys(inner, value, table)


def commands(group: Any = None, words: str = "spelagent") -> Iterator[tuple[str, Any]]:
    """Yield each command, with the words that call it."""
    for name, command in (group or typer.main.get_command(app)).commands.items():
        if hasattr(command, "commands"):
            yield from commands(command, f"{words} {name}")
        else:
            yield f"{words} {name}", command


def python_names() -> dict[str, Any]:
    return {
        **{f"sp.{name}": getattr(sp, name) for name in sp.__all__},
        **{kind.__name__: kind for kind in RETURNED},
        **{f"spelagent.ecosim.{name}": getattr(ecosim, name) for name in ecosim.__all__},
    }


def is_called_by_users(item: Any) -> bool:
    is_of_ecosim = getattr(item, "__module__", "").startswith("spelagent.ecosim.")
    return inspect.isfunction(item) or item in (sp.Model, sp.Projection) or is_of_ecosim


def fields(kind: type) -> dict[str, str]:
    """Return a data class's public fields, each with the comment beside it or above it."""
    if not dataclasses.is_dataclass(kind):
        return {}
    source, found = "".join(map(inspect.getsource, _with_our_bases(kind))), {}
    for name in (field.name for field in dataclasses.fields(kind) if field.name[0] != "_"):
        above, beside = re.findall(
            rf"(?m)^(?:    # (.*)\n)?    {name}: [^#\n]*(?:# (.*))?", source
        )[0]
        if not (beside or above):
            raise ValueError(f"{kind.__name__}.{name} is public. Say in a comment what it holds.")
        found[name] = beside or above
    return found


def _with_our_bases(kind: type) -> list[type]:
    return [
        each
        for each in reversed(kind.__mro__)
        if each is kind
        or (dataclasses.is_dataclass(each) and each.__module__.startswith("spelagent."))
    ]


def members(kind: type) -> dict[str, Any]:
    """Return a class's own public methods and properties."""
    names = [
        name
        for each in _with_our_bases(kind)
        for name in vars(each)
        if name[0] != "_" and name not in fields(kind)
    ]
    return {name: getattr(kind, name) for name in names}


def signature(function: Any) -> inspect.Signature:
    """Return the names and defaults of the arguments, which users' programs rely on."""
    arguments = inspect.signature(function).parameters.values()
    return inspect.Signature([a.replace(annotation=a.empty) for a in arguments if a.name != "self"])

"""The accurate and fast schemes against the published one with fine steps.

The references take about fifteen minutes, so they are kept in the user's cache folder. Delete that
folder after changing the model's equations or the cases' scenarios.
"""

import json
import os
import tempfile
import warnings
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure
from validation.check import Check, Measured, within
from validation.real_data import REAL_DATA
from validation.reasons import Cause, Why

import spelagent as sp
from spelagent.plots import style

CACHE = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "spelagent" / "references"
SUBSTEPS, FINER_SUBSTEPS = 64, 256
REFERENCE = {
    "options.scheme": "published",
    "options.substeps": SUBSTEPS,
    "parameters.death_threshold": 1e-6,
}
LIMITS = {"accurate": 0.02, "fast": 0.03}
YEARS, LAST_YEARS, SEEDS = 60, 20, (1, 2)
COLUMNS = ("biomass", "catch", "adults", "adult_length", "age_at_puberty")
BUILT_IN = ("sardine", "anchovy")
# What an Add-my-Pet entry leaves blank, as in the guide "Run your own species".
STOCK_PARAMETERS = {
    "natural_mortality": [1.1, 0.9, 0.7, 0.6, 0.5],
    "egg_mortality": 0.9998,
    "spawning_start": 60,
    "spawning_end": 150,
    "fecundity": 400,
    "fecundity_sd": 50,
}


@dataclass(frozen=True)
class Case:
    species: str  # built in, or the name of an Add-my-Pet entry
    fishing: float  # times the Adriatic mean; for an imported species, F at every age [1/y]
    warming: float  # [°C]
    known_miss: str = ""
    has_trait_noise: bool = True
    substeps: int = SUBSTEPS  # of its reference

    @property
    def name(self) -> str:
        species = self.species.replace("_", " ").capitalize()
        fishing = f"F × {self.fishing:g}" if self.species in BUILT_IN else f"F = {self.fishing:g}"
        warming = f", {self.warming:+g} °C".replace("-", "−") if self.warming else ""
        alike = "" if self.has_trait_noise else ", no trait noise"
        finer = "" if self.substeps == SUBSTEPS else f", against {self.substeps} substeps"
        return f"{species}, {fishing if self.fishing else 'unfished'}{warming}{alike}{finer}"

    def scenario(self, folder: Path) -> sp.Scenario:
        """An imported species' file is written to `folder`."""
        changes = {"years": YEARS, "forcing.temperature.offset": self.warming}
        if not self.has_trait_noise:
            changes["parameters.trait_noise"] = 0
        if self.species in BUILT_IN:
            changes["forcing.fishing.scale"] = self.fishing
            return sp.Scenario.load(f"adriatic-{self.species}").replace(changes)
        entry = REAL_DATA / "amp" / f"results_{self.species}.mat"
        with warnings.catch_warnings(action="ignore", category=sp.InputWarning):
            species = sp.import_species(entry, folder / "species.toml", force=True)
        keys = {
            "model": "pelagic",
            "species": str(species),
            "parameters": STOCK_PARAMETERS,
            "spin_up": {"years": 30, "fishing": False},
            "forcing": {"fishing": self.fishing},
        }
        return sp.Scenario.from_dict(keys).replace(changes)


FALLING = (
    "The stock is still falling, so food does not damp chance or error. A difference of a few "
    "tenths of a percent a year adds up over 50 years, in numbers and not in the fish's size. "
)
COARSE = "The reference itself changes when its steps are made finer."
FEW_COHORTS = (
    "Only about 40 cohorts are alive in so warm a sea, and few of them live to be fished. "
    "`cohorts_per_day = 4` gives more."
)
CASES = (
    Case("sardine", 0, 0),
    Case("sardine", 1, 0),
    Case("sardine", 3, 0, FALLING + "The reference's two seeds differ by 1 %."),
    Case("sardine", 3, 0, FALLING + COARSE, has_trait_noise=False),
    Case("sardine", 3, 0, FALLING, has_trait_noise=False, substeps=FINER_SUBSTEPS),
    Case("sardine", 0, -2),
    Case("sardine", 1, -2, FALLING + "The reference's two seeds differ by 4 %."),
    Case("sardine", 1, -2, FALLING + COARSE, has_trait_noise=False),
    Case("sardine", 1, -2, FALLING, has_trait_noise=False, substeps=FINER_SUBSTEPS),
    Case("sardine", 1, 6),
    Case("sardine", 20, 6),
    Case("anchovy", 0, 0),
    Case("anchovy", 1, 0),
    Case("anchovy", 1.6, 0),
    Case("anchovy", 2.2, 0),
    Case("anchovy", 0, -2),
    Case("anchovy", 1, -2, FALLING + "The stock has lost over 99.9 % of its biomass."),
    Case("anchovy", 1, -2, FALLING, has_trait_noise=False),
    Case("anchovy", 1, 6, FEW_COHORTS),
    Case("Sprattus_sprattus", 0.1, 0),
    Case("Sardinops_sagax", 0.1, 0),
)


def long_run_means(case: Case, changes: dict, seeds: tuple[int, ...] = SEEDS) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as folder:
        scenario = case.scenario(Path(folder)).replace(changes)
        runs = [sp.run(scenario.replace({"seed": seed})).annual.tail(LAST_YEARS) for seed in seeds]
    return pd.concat(runs)[list(COLUMNS)].mean().to_dict()


def reference(case: Case) -> dict[str, float]:
    alike = "" if case.has_trait_noise else " alike"
    finer = "" if case.substeps == SUBSTEPS else f" {case.substeps}"
    kept = CACHE / f"{case.species} {case.fishing:g} {case.warming:g}{alike}{finer}.json"
    if not kept.exists():
        CACHE.mkdir(parents=True, exist_ok=True)
        means = long_run_means(case, REFERENCE | {"options.substeps": case.substeps})
        kept.write_text(json.dumps(means), "utf-8")
    return json.loads(kept.read_text("utf-8"))


def case_checks(case: Case, scheme: str, expected: dict[str, float]) -> dict[str, Check]:
    ours = long_run_means(case, {"options.scheme": scheme})
    return {
        column: within(
            f"{case.name}, {scheme}: {column}",
            "independent",
            expected[column],
            ours[column],
            Why.AIM,
            relative=LIMITS[scheme],
            known_miss=Cause.OF_THE_CASE if case.known_miss else None,
        )
        for column in COLUMNS
    }


def measure() -> Measured:
    cases = [case for case in CASES if case.species in BUILT_IN or REAL_DATA.is_dir()]
    checks, missed = [], []
    for case in cases:
        expected = reference(case)
        for scheme in LIMITS:
            found = case_checks(case, scheme, expected)
            checks += found.values()
            if not all(check.is_met for check in found.values()):
                missed.append(case.name)
    setting = {"years": YEARS, "last_years": LAST_YEARS, "seeds": len(SEEDS), "limits": LIMITS}
    figures = {"largest": largest_differences(checks), "missed": missed, "reference": REFERENCE}
    return Measured(checks, figures | setting)


def largest_differences(checks: list[Check]) -> dict[str, dict[str, float]]:
    """Return the difference [%] that is furthest from 0, by scheme and case."""
    largest: dict[str, dict[str, float]] = {scheme: {} for scheme in LIMITS}
    for check in checks:
        case, _, scheme = check.what.rpartition(": ")[0].rpartition(", ")
        largest[scheme][case] = max(largest[scheme].get(case, 0), check.difference or 0, key=abs)
    return largest


def picture(figures: dict) -> Figure:
    figure = Figure(figsize=(9, 6), layout="constrained")
    panel = figure.subplots()
    for scheme, colour, marker in (("accurate", style.BLUE, "o"), ("fast", style.ORANGE, "x")):
        largest, limit = figures["largest"][scheme], 100 * figures["limits"][scheme]
        panel.plot(list(largest.values()), list(largest), marker, color=colour, label=scheme)
        panel.axvspan(-limit, limit, color=colour, alpha=0.1, label=f"its aim, ± {limit:g} %")
    panel.set_xlabel("Largest difference from the solution in fine steps (%)")
    panel.invert_yaxis()
    panel.grid(axis="y", color="0.9")
    figure.legend(loc="outside lower right", ncols=4, frameon=False)
    return figure

"""Three reference populations, which the engine and the benchmark's peers must all reproduce.

Each grows from 100 egg masses on 1 January under the Adriatic climatology and the published scheme.
The figures, from an independent implementation, are means of the last 20 years' daily values.
"""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from importlib.resources import files

import numpy as np
from validation.check import within
from validation.reasons import Why

import spelagent as sp

LAST_DAYS = 20 * 365
UNFISHED = (0.0, 0.0, 0.0, 0.0, 0.0)
MEAN_F = {"sardine": (0.02, 0.13, 0.40, 0.78, 0.78), "anchovy": (0.02, 0.25, 0.97, 1.38, 1.38)}


@dataclass(frozen=True)
class Population:
    name: str
    species: str
    fishing: tuple[float, ...]  # by age [1/y]
    years: int
    means: tuple[float, ...]  # of COLUMNS

    def checks(self, series: Mapping):
        """Compare daily series, given by column name, with this population's means."""
        for column, expected in zip(COLUMNS, self.means, strict=True):
            found = float(np.mean(np.asarray(series[column])[-LAST_DAYS:]))
            what = f"{self.name}: mean {column}{COLUMNS[column]}"
            why, tolerance = (Why.GUARD, 0.05) if column == "n_agents" else (Why.SEED_SPREAD, 0.02)
            yield within(what, "independent", expected, found, why, relative=tolerance)

    def misses(self, series: Mapping):
        return [check for check in self.checks(series) if not check.is_met]

    def scenario(self, scheme="published"):
        keys = {"species": self.species, "years": self.years, "forcing": {"fishing": self.fishing}}
        keys["options"] = {"scheme": scheme}
        return sp.Scenario.from_dict({"model": "pelagic", "initial": {"egg_masses": 100}} | keys)

    def peer_arguments(self):
        """The arguments of a peer's `run`, up to the seed."""
        return species_parameters(self.species), *adriatic_year(), self.fishing, self.years


# fmt: off
COLUMNS = {"biomass": " [t]", "adult_biomass": " [t]", "adults": "", "f": "", "catch": " [t/d]",
           "adult_length": " [cm]", "age_at_puberty": " [d]", "adult_condition": "", "n_agents": ""}
POPULATIONS = (
    Population("Unfished sardine", "sardine", UNFISHED, 60,
               (323_400, 305_500, 8.48e9, 0.811, 0, 15.66, 239.7, 0.859, 861)),
    Population("Unfished anchovy", "anchovy", UNFISHED, 60,
               (446_300, 396_400, 3.35e10, 0.881, 0, 12.87, 416.2, 0.506, 496)),
    Population("Sardine at mean F", "sardine", MEAN_F["sardine"], 80,
               (307_700, 290_500, 6.95e9, 0.878, 184.5, 15.92, 225.4, 0.942, 775)),
)
# The mean, then the cosine and the sine term of each of four harmonics.
TEMPERATURE = (15.4963, -1.22551, -2.15791, 0.0527774, -0.0526647,
               -0.0209346, -0.0092665, -0.0259987, -0.00520073)  # [°C]
ZOOPLANKTON = (6.43253, -3.34631, -0.72214, 0.469426, -0.643694,
               0.273991, 0.0913045, -0.203602, 0.102272)  # [10¹⁵ J]
# fmt: on
DAILY_SHARE = 0.005  # of the zooplankton, that the stock can eat


def adriatic_year():
    """Daily temperature [°C] and food [J], worked out here to check the built-in forcing too."""
    angle = 2 * np.pi * np.arange(365) / 365
    waves = [np.ones(365)] + [wave(k * angle) for k in (1, 2, 3, 4) for wave in (np.cos, np.sin)]
    return np.dot(TEMPERATURE, waves), np.dot(ZOOPLANKTON, waves) * 1e15 * DAILY_SHARE


def species_parameters(species):
    path = files("spelagent") / "data" / "species" / "pelagic" / f"{species}.toml"
    return tomllib.loads(path.read_text(encoding="utf-8"))["parameters"]

"""What a year of a projection gives."""

from dataclasses import dataclass, fields

import numpy as np

from spelagent.base.arrays import Floats


@dataclass(frozen=True, eq=False, repr=False)
class ProjectedYear:
    """One year of every replicate, as `Projection.advance` returns it.

    The arrays are read-only, with a row for each replicate, and later years leave them as they are.
    Weights are NaN at an age without fish.
    """

    year: int  # the calendar year
    ssb: Floats  # spawning stock biomass [t]
    catch: Floats  # [t]
    fbar: Floats  # the fishing mortality that the fish met [1/y]
    recruits: Floats  # numbers of the first age on their recruitment day
    eggs: Floats  # that those recruits came from
    temperature: Floats  # the year's mean [°C]
    numbers: Floats  # by age, on 1 January; for the first age, on its recruitment day
    survival: Floats  # by age, the share of `numbers` that is left at the end of the year
    starved: Floats  # by age, the share of `numbers` that starved
    catch_numbers: Floats  # by age
    stock_weight: Floats  # by age, on the day of the SSB [g]
    catch_weight: Floats  # by age; `mean_weight` at an age that was not caught [g]
    mean_weight: Floats  # by age, the catch weight that an even F would give [g]
    maturity: Floats  # by age, the share that counts in the SSB
    natural_mortality: Floats  # by age [1/y]

    def __post_init__(self) -> None:
        for name in ARRAYS:
            getattr(self, name).flags.writeable = False

    def __repr__(self) -> str:
        medians = ", ".join(
            f"{name} {np.median(getattr(self, name)):,.4g}" for name in ("ssb", "catch", "fbar")
        )
        return f"<ProjectedYear {self.year}; medians of {len(self.ssb):,} replicates: {medians}>"


ARRAYS = tuple(field.name for field in fields(ProjectedYear) if field.name != "year")


def starved_biomass(year: ProjectedYear) -> Floats:
    """Return the share of each replicate's biomass that starved."""
    if not year.starved.any():
        return np.zeros(len(year.ssb))
    biomass = np.fmax(year.numbers * year.mean_weight, 0)  # 0 for NaN
    return np.einsum("ra,ra->r", biomass, year.starved) / np.fmax(np.einsum("ra->r", biomass), 1)

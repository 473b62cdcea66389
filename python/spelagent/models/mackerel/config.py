"""The scenario keys of the mackerel model."""

import datetime
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from spelagent.base.schema import Number, Section, Whole, key
from spelagent.forcing import Forcing, MapForcing, forcing_key
from spelagent.models.mackerel import assessment
from spelagent.models.mackerel.parameters import MackerelParameters
from spelagent.simulation.config import MOST_YEARS, Config

ATLAS, STAND_IN, ASSESSMENT = "atlas", "stand-in", "assessment"  # the built-in sources

Count = Annotated[Number, Field(ge=0, le=1e15)]


class Initial(Section):
    """Numbers in the whole stock. The model takes its `western_share` of them."""

    numbers_at_age: tuple[Count, ...] = key(
        "fish at ages 0, 1, 2... on the first day; the assessment's for 1995 by default",
        "fish",
        default=assessment.NUMBERS_AT_AGE,
    )
    recruits: tuple[Count, ...] = key(
        "recruits forced on each of the first years; the assessment's for 1995–2004 by default",
        "fish",
        default=assessment.RECRUITS,
    )


class Options(Section):
    n_cohort: Whole = key(
        "super-individuals in a year class; a multiple of 5", default=70, ge=5, le=100_000
    )
    recruitment: Literal["emergent", "ricker"] = key(
        "where recruits come from once initial.recruits has run out", default="emergent"
    )
    future_fishing: Number | str = key(
        'mean F at ages 4–8 after the built-in assessment ends in 2018: a number, or "historical" '
        '(0.277), "unfished", "msy" (0.23) or "lim" (0.46)',
        "1/y",
        default="historical",
    )
    starvation: bool = key("whether a school dies when its reserve runs out", default=True)
    sst_max: Number | None = key(
        "warmest water that a forager enters; no limit by default", "°C", default=None, le=45
    )

    @field_validator("n_cohort")
    @classmethod
    def _fills_the_batches(cls, n_cohort: int) -> int:
        if n_cohort % 5:
            raise ValueError(
                f"found {n_cohort}. Give a multiple of 5, which the usual five batches share evenly"
            )
        return n_cohort

    @field_validator("future_fishing", mode="before")
    @classmethod
    def _is_a_scenario(cls, given: Any) -> Any:
        is_number = isinstance(given, int | float) and not isinstance(given, bool)
        is_name = isinstance(given, str) and given in assessment.FUTURE_FISHING
        if not (is_name or (is_number and 0 <= given <= 100)):
            names = ", ".join(f'"{name}"' for name in assessment.FUTURE_FISHING)
            raise ValueError(f"found {given!r}. Give a number from 0 to 100, or one of {names}")
        return given

    @property
    def future_mean_fishing(self) -> float:
        given = self.future_fishing
        return assessment.FUTURE_FISHING[given] if isinstance(given, str) else given


class Forcings(Section):
    temperature: MapForcing = forcing_key("sea surface temperature", "°C", MapForcing, source=ATLAS)
    food: MapForcing = forcing_key(
        "chlorophyll; the built-in one is a stand-in, not data",
        "mg/m³",
        MapForcing,
        source=STAND_IN,
    )
    current_east: MapForcing = forcing_key(
        "eastward surface current, May to September", "m/s", MapForcing, value=0.0
    )
    current_north: MapForcing = forcing_key(
        "northward surface current, May to September", "m/s", MapForcing, value=0.0
    )
    fishing: Forcing = forcing_key(
        "yearly fishing mortality at ages 0 to 12+, which fishing_season spreads over the months",
        "1/y",
        source=ASSESSMENT,
    )
    natural_mortality: Forcing = forcing_key(
        "background mortality at ages 0 to 12+", "1/y", source="species"
    )


class MackerelConfig(Config):
    start: datetime.date = key(
        "the first day, a 1 January", default=datetime.date(assessment.FIRST_YEAR, 1, 1)
    )
    years: Whole = key("length of the run", "y", default=24, ge=1, le=MOST_YEARS)
    species: str = key(
        '"mackerel" (refitted), "published" (the paper\'s h, c and M_e) or a species file',
        default="mackerel",
    )
    initial: Initial = key("the first fish, and the forced recruits", default_factory=Initial)
    parameters: MackerelParameters = key("values that replace the species' own")
    options: Options = key("the model's switches", default_factory=Options)
    forcing: Forcings = key("what drives the model", default_factory=Forcings)

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        options, parameters = self.options, self.parameters
        if (self.start.month, self.start.day) != (1, 1):
            raise ValueError(f"start is {self.start}, but this model starts on a 1 January")
        if any(self.initial.numbers_at_age[parameters.life_span :]):
            raise ValueError(
                f"initial.numbers_at_age has fish at or beyond the life_span of "
                f"{parameters.life_span} years. Give fewer ages, or raise parameters.life_span"
            )
        if options.n_cohort < parameters.n_b:
            raise ValueError(
                f"options.n_cohort ({options.n_cohort}) is less than parameters.n_b "
                f"({parameters.n_b}), but each batch needs a super-individual. Raise n_cohort"
            )
        if options.sst_max is not None and options.sst_max <= parameters.sst_min:
            raise ValueError(
                f"options.sst_max ({options.sst_max:g} °C) must be above parameters.sst_min "
                f"({parameters.sst_min:g} °C)"
            )
        if options.future_fishing != "historical" and self.forcing.fishing.source != ASSESSMENT:
            raise ValueError(
                'options.future_fishing only extends fishing = { source = "assessment" }. '
                "Remove it, and give the later years in forcing.fishing"
            )
        return self

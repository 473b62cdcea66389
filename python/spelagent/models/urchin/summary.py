"""What sums up a run of the sea urchin model."""

import math
from typing import TYPE_CHECKING

from spelagent.base.calendar import MONTHS_PER_YEAR
from spelagent.base.notes import Note, caution, remark
from spelagent.models.urchin.config import UrchinConfig
from spelagent.models.urchin.settings import projected_change
from spelagent.simulation.headlines import Headline
from spelagent.simulation.output import RunOutput

if TYPE_CHECKING:
    import pandas as pd

RUN_IN_YEARS = 10  # the ODD leaves these out
DAYS_PER_MODEL_YEAR = 30.5 * MONTHS_PER_YEAR
BARREN_FEBRUARIES = 3
CAUSES = {"starved": "starvation", "old_age": "ageing", "natural": "background", "heat": "heat"}


def after_run_in(config: UrchinConfig, result: RunOutput) -> "pd.DataFrame":
    """Return the months that a summary covers. A spin-up counts towards the run-in."""
    skipped = max(RUN_IN_YEARS - config.spin_up.years, 0) * MONTHS_PER_YEAR
    return result.series.iloc[skipped:] if len(result.series) > skipped else result.series


def figures(months: "pd.DataFrame") -> dict[str, Headline]:
    """Return the figures that sum up these rows of `series`, by name."""
    period = f"{months['date'].iloc[0].year}–{months['date'].iloc[-1].year}"
    deaths = {cause: months[f"deaths_{cause}"].sum() for cause in CAUSES}
    shares = {cause: 100 * _ratio(dead, sum(deaths.values())) for cause, dead in deaths.items()}

    def mean_age(age: str, count: str) -> float:
        days = _ratio((months[age] * months[count]).sum(), months[count].sum())
        return days / DAYS_PER_MODEL_YEAR

    life_span = mean_age("age_at_old_age_death", "deaths_old_age")
    passing = _ratio(months["broods"].sum(), months["females_tested"].sum())
    return {
        "density": Headline(f"Density, mean {period}", months["density"].mean(), "1/m²"),
        "density_sd": Headline("Density, SD over months", months["density"].std(ddof=0), "1/m²"),
        "adults": Headline("Adults, mean", months["adults"].mean(), "1/m²"),
        **{cause: Headline(f"Deaths: {CAUSES[cause]}", shares[cause], "%") for cause in CAUSES},
        "passing": Headline("Females that pass in February", 100 * passing, "%"),
        "puberty": Headline("Age at puberty", mean_age("new_adult_age", "new_adults"), "y"),
        "life_span": Headline("Age at death from ageing", life_span, "y"),
    }


def caveats(config: UrchinConfig) -> list[Note]:
    notes = [
        caution(
            "unchecked-model",
            "This model is a reconstruction: no published run has checked its population.",
        )
    ]
    if config.options.projection != "present":
        warming, food_scale = projected_change(config)
        notes.append(
            caution(
                "provisional-offsets",
                f"The projection's offsets ({warming:+g} °C, food × {food_scale:g}) are "
                "provisional.",
                warming=warming,
                food_scale=food_scale,
            )
        )
    return notes


def remarks(config: UrchinConfig, result: RunOutput) -> list[Note]:
    notes = []
    if len(after_run_in(config, result)) < len(result.series):
        notes.append(
            remark(
                "first-years-left-out",
                f"The figures leave out the population's first {RUN_IN_YEARS} years.",
            )
        )
    return notes + _barren_februaries(result.series, config.parameters.gsi_threshold)


def _barren_februaries(series: "pd.DataFrame", threshold: float) -> list[Note]:
    februaries = series[series["date"].dt.month == 2]
    is_barren = (februaries["females_tested"] > 0) & (februaries["broods"] == 0)
    ends_a_spell = is_barren.rolling(BARREN_FEBRUARIES).sum() == BARREN_FEBRUARIES
    if not ends_a_spell.any():
        return []
    year = februaries.loc[ends_a_spell, "date"].iloc[0].year
    spell = februaries[februaries["date"].dt.year <= year].tail(BARREN_FEBRUARIES)
    return [
        caution(
            "no-female-bred",
            f"No female bred from {year - BARREN_FEBRUARIES + 1} to {year}. Those Februaries "
            f"were too cold or too lean (on average {spell['temperature'].mean():.1f} °C and "
            f"a feeding level of {spell['f'].mean():.2f}) for a GSI of {threshold:g} % "
            "(parameters.gsi_threshold).",
            last_year=year,
        )
    ]


def _ratio(part: float, whole: float) -> float:
    return float(part / whole) if whole else math.nan

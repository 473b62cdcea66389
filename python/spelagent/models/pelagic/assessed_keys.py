"""The keys that let a stock be modelled as an assessment sees it."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from spelagent.base.calendar import DAYS_PER_YEAR, day_of_year
from spelagent.base.schema import Number, Section, Whole, key

OLDEST_PLUS_GROUP = 30
MOST_FISH = 10**15  # in one agent; a stock may have 4.5e15
SETTLING_DAYS = 60  # from the end of the spawning season to recruitment, at least
Share = Annotated[Number, Field(ge=0, le=1)]
Count = Annotated[Number, Field(ge=0, le=MOST_FISH)]


class Ages(Section):
    """Lists by age, anywhere in the scenario, run from `first` to `plus_group`."""

    count_from: Literal["spawning", "year-class"] = key(
        "whether a fish ages on its own birthday, or with its year class on 1 January",
        default="spawning",
    )
    first: Whole = key("the age at which a year class recruits", "y", default=0, ge=0, le=5)
    plus_group: Whole = key(
        "the last age, which holds all older fish too", "y", default=4, ge=1, le=OLDEST_PLUS_GROUP
    )
    offset: Whole = key("whole years between spawning and age 0", "y", default=0, ge=0, le=3)
    fbar: tuple[Whole, Whole] | None = key(
        "first and last age of fbar; by default, from age 1 to the one before the plus group",
        "y",
        default=None,
    )

    @model_validator(mode="after")
    def _ages_fit_together(self) -> Self:
        for name in ("first", "offset"):
            if getattr(self, name) > 0 and not self.by_year_class:
                raise ValueError(f'{name} needs count_from = "year-class". Set that too')
        if self.plus_group <= self.first:
            raise ValueError(f"plus_group ({self.plus_group}) must be above first ({self.first})")
        if self.fbar and not self.first <= self.fbar[0] <= self.fbar[1] <= self.plus_group:
            raise ValueError(
                f"fbar is {list(self.fbar)}. Give its first and last age, from {self.first} to "
                f"{self.plus_group}"
            )
        return self

    @property
    def by_year_class(self) -> bool:
        return self.count_from == "year-class"

    @property
    def listed(self) -> range:
        return range(self.first, self.plus_group + 1)

    @property
    def fbar_ages(self) -> range:
        youngest = max(self.first, 1)
        low, high = self.fbar or (youngest, max(youngest, self.plus_group - 1))
        return range(low, high + 1)

    @property
    def fbar_places(self) -> slice:
        """Those ages, in an array by age."""
        return slice(self.fbar_ages.start - self.first, self.fbar_ages.stop - self.first)

    def headline_columns(self) -> dict[str, str]:
        """Return the columns of `annual` that sum up an assessment, with their labels."""
        return {
            "ssb": "SSB",
            "fbar": f"Fbar ({self.fbar_ages[0]}–{self.fbar_ages[-1]})",
            "recruitment": f"Recruitment at age {self.first}",
            "catch": "Yearly catch",
        }

    def words(self) -> str:
        return f"ages {self.first} to {self.plus_group}+"


class Ssb(Section):
    day: str | None = key(
        'the day of the count, as in "05-27"; by default, the middle of the spawning season',
        default=None,
    )
    maturity: tuple[Share, ...] | None = key(
        "share that is mature, by age; the last holds for older fish. By default, the adults",
        default=None,
        min_length=1,
    )

    @field_validator("day", mode="before")
    @classmethod
    def _is_a_day(cls, day: Any) -> Any:
        if day is not None:
            day_of_year(day)
        return day


class Recruitment(Section):
    form: Literal["emergent", "hockey-stick", "beverton-holt", "ricker"] = key(
        "the curve from eggs to recruits; emergent keeps all that survive", default="emergent"
    )
    maximum: Number | None = key(
        "the curve's plateau or peak; by default, the mean of forcing.recruits, or else the "
        "first year class",
        "fish",
        default=None,
        gt=0,
        le=MOST_FISH,
    )
    slope: Number | None = key(
        "recruits per egg when eggs are few; by default, as many as survive in the model",
        default=None,
        gt=0,
        le=1,
    )
    sigma: Number = key("SD of the log of the yearly residuals", default=0.0, ge=0, le=3)
    rho: Number = key("correlation of one year's residual with the next", default=0.0, gt=-1, lt=1)

    @model_validator(mode="after")
    def _curve_has_a_form(self) -> Self:
        for name in ("maximum", "slope"):
            if self.form == "emergent" and getattr(self, name) is not None:
                raise ValueError(f'{name} has no effect on the form "emergent". Choose a curve')
        return self


class Restart(Section):
    """Lets a projection start from an assessment's last numbers, with the model's own sizes."""

    year: Whole = key("the year on whose 1 January the numbers are set", ge=1, le=9999)
    numbers_at_age: tuple[Count, ...] = key(
        "numbers by age; the first age is left to its recruitment", "fish"
    )


class Lengths(Section):
    class_width: Number | None = key(
        "width of the length classes; setting it asks for the table at_length",
        "cm",
        default=None,
        ge=0.05,
        le=1000,
    )


def ssb_and_recruitment_days(stock: Any) -> tuple[int, int]:
    """Return the days from 1 January until the SSB is counted, and until the first age recruits."""
    opens, closes, ages = stock.parameters.spawning_start, stock.parameters.spawning_end, stock.ages
    middle = (opens - 1 + (closes - opens) % DAYS_PER_YEAR // 2) % DAYS_PER_YEAR + 1
    counted = (day_of_year(stock.ssb.day) if stock.ssb.day else middle) - 1
    recruited = max((ages.first + ages.offset) * DAYS_PER_YEAR, closes - 1 + SETTLING_DAYS)
    return counted, recruited % DAYS_PER_YEAR

"""The keys of `[management]`, what the engine takes from them, and what a summary says of them."""

import zlib
from pathlib import PurePath
from typing import TYPE_CHECKING, Any, Self

from pydantic import field_validator, model_validator

from spelagent.base.calendar import DAYS_PER_YEAR, day_of_year
from spelagent.base.notes import Note, caution, remark
from spelagent.base.schema import Number, Section, key
from spelagent.forcing import Forcing, Quantity

if TYPE_CHECKING:
    import pandas as pd

MOST_TONNES = 1e15
QUOTA = Quantity("quota", "t", 0, MOST_TONNES, table="management")


def checked_season(season: Any) -> Any:
    if season is None:
        return None
    if not isinstance(season, list | tuple) or len(season) != 2:
        raise ValueError(f'found {season!r}. Give two days, as in ["08-01", "09-15"]')
    for day in season:
        day_of_year(day)
    return season


class Management(Section):
    """Rules that hold back `forcing.fishing` from the start on. Any of them can be combined."""

    quota: Forcing | None = key(
        "catch at which the fishery closes for the rest of the calendar year", "t", default=None
    )
    spread_quota: bool = key(
        "whether the quota is fished evenly over the open days, and not as fast as F allows",
        default=False,
    )
    trigger_biomass: Number | None = key(
        "hockey stick: last year's adult biomass below which F is cut",
        "t",
        default=None,
        gt=0,
        le=MOST_TONNES,
    )
    limit_biomass: Number = key(
        "hockey stick: the adult biomass at which F has fallen to 0", "t", default=0.0, ge=0
    )
    observation_noise: Number = key(
        "hockey stick: SD of the log of the biomass that it sees", default=0.0, ge=0, le=3
    )
    closed_season: tuple[str, str] | None = key(
        'first and last day without fishing, as in ["08-01", "09-15"]', default=None
    )
    min_length: Number = key("shorter fish are not caught", "cm", default=0.0, ge=0, le=1000)

    _two_days = field_validator("closed_season", mode="before")(checked_season)

    @model_validator(mode="after")
    def _rules_are_whole(self) -> Self:
        if self.trigger_biomass is None:
            for name in ("limit_biomass", "observation_noise"):
                if getattr(self, name) > 0:
                    raise ValueError(
                        f"{name} has no effect without trigger_biomass. Set that, or remove {name}"
                    )
        elif self.limit_biomass >= self.trigger_biomass:
            raise ValueError(
                f"limit_biomass ({self.limit_biomass:g} t) must be below trigger_biomass "
                f"({self.trigger_biomass:g} t)"
            )
        if self.spread_quota and self.quota is None:
            raise ValueError("spread_quota has no effect without quota. Set that, or remove it")
        return self

    def has_rules(self) -> bool:
        return any(vars(self).values())


def random_key(species: str) -> int:
    """Return what keys a stock's yearly draws, so that the stocks of a community have their own."""
    return zlib.crc32(PurePath(species).stem.encode(errors="replace")) >> 1


def management_settings(rules: Management, species: str) -> dict[str, Any]:
    settings = rules.model_dump(exclude={"quota", "closed_season"}) | {
        "has_quota": rules.quota is not None,
        "survey": random_key(species),
        "closed_from": 1,
        "closed_days": 0,
    }
    if rules.closed_season:
        first, last = map(day_of_year, rules.closed_season)
        settings |= {"closed_from": first, "closed_days": (last - first) % DAYS_PER_YEAR + 1}
    return {f"management.{name}": value for name, value in settings.items()}


def is_management(name: str) -> bool:
    """Return whether one of the engine's settings or forcings comes from `[management]`."""
    return name.rpartition("/")[2].startswith(("management.", QUOTA.name))


def management_remarks(rules: Management, seasons: "pd.DataFrame") -> list[Note]:
    """Return what each rule did, from one stock's rows of the table `management`."""
    if seasons.empty or not rules.has_rules():
        return []
    remarks, years = [], f"of {len(seasons)} years"
    if rules.quota is not None:
        taken = seasons["catch"] >= 0.99 * seasons["quota"]
        text = f"The quota was taken in {taken.sum()} {years}."
        remarks.append(remark("quota-taken", text, years=taken.sum()))
    if rules.trigger_biomass is not None:
        scale = seasons["fishing_scale"]
        text = (
            f"The hockey stick cut F in {(scale < 1).sum()} {years}, to 0 in {(scale == 0).sum()}."
        )
        remarks.append(remark("trigger-acted", text, years=(scale < 1).sum()))
    if not seasons["catch"].any() and seasons["days_open"].any():
        text = (
            "Nothing was caught while the fishery was open. Rules only hold back the F of "
            "forcing.fishing: check that it is above 0."
        )
        remarks.append(caution("nothing-caught", text))
    return remarks

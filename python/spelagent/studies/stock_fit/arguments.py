"""From the arguments of `fit_stock` to a checked `FitData`."""

import dataclasses
import datetime
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from spelagent.base.arguments import as_path, listed, whole_number
from spelagent.base.arrays import Floats
from spelagent.base.calendar import DAYS_PER_YEAR, Calendar, day_of_year
from spelagent.base.errors import InputError, ShortSeriesError, SizeOfSeaError, suggest, warn
from spelagent.base.notes import MANAGER
from spelagent.base.schema import validate
from spelagent.base.words import counted
from spelagent.forcing import Forcing, Quantity, resolve
from spelagent.forcing.gaps import CHANGE_THE_RUN
from spelagent.models.pelagic.assessed_keys import OLDEST_PLUS_GROUP, Ages
from spelagent.models.pelagic.parameters import PelagicParameters
from spelagent.models.pelagic.stock import FOOD, TEMPERATURE
from spelagent.readers.assessments.assessment import AT_AGE, Assessment
from spelagent.readers.assessments.plus_group import with_plus_group
from spelagent.readers.text.files import matching_files
from spelagent.simulation.species import built_in_species, load_species
from spelagent.studies.projection.recruitment import BENDS
from spelagent.studies.stock_fit.fit_data import LEAST_YEARS, FitData, known_by_then

LONGEST_SEASON = 330  # [d]; a year class needs a break before the next
# Only the food's changes matter, so a concentration needs no real sea.
NOMINAL_SEAS: tuple[dict[str, Any], ...] = (
    {},
    {"volume_litres": 1e15},
    {"area_km2": 1e5},
    {"unit": "J"},
)


def fit_data_of(
    assessment: Assessment, given: Mapping[str, Any], title: str
) -> tuple[FitData, list[Path]]:
    """Return the data, and the files besides the assessment's that were read for it."""
    assessment = _between(assessment, given["first_year"], given["last_year"])
    assessment = _within_the_models_ages(assessment)
    species = os.fspath(_typed("species", given["species"], str | os.PathLike, "a name or a file"))
    is_built_in = species in built_in_species("pelagic")
    template = validate(PelagicParameters, load_species(species, "pelagic").parameters, species)
    if given["temperature"] is None:
        raise InputError(
            "temperature is missing. Give that of the water in which the fish live: a number of "
            "°C, as in --temperature 8, or a file."
        )
    temperature, files = _daily(given["temperature"], TEMPERATURE, assessment)
    food, food_files = _food(given["food"], assessment)
    offset = given["offset"]
    data = FitData(
        assessment,
        temperature,
        food,
        _season(given["spawning"]),
        _fbar(given["fbar"], assessment),
        species if is_built_in else "sardine",
        template,
        None if offset is None else whole_number("offset", offset, 0, 3),
        whole_number("seed", given["seed"], 0, 2**63 - 1),
        title,
        _recruitment_years(given["recruitment_years"], assessment),
        _curves(given["curves"]),
    )
    _require_a_stock(data)
    return data, [*files, *food_files, *([] if is_built_in else [as_path(species)])]


def _typed(name: str, value: Any, kinds: Any, expected: str) -> Any:
    if not isinstance(value, kinds):
        raise InputError(f"{name} is {value!r}. Give {expected}.")
    return value


def _pair(name: str, value: Any, example: str) -> tuple[Any, Any]:
    if not isinstance(value, list | tuple | np.ndarray) or len(value) != 2:
        raise InputError(
            f"{name} is {'missing' if value is None else repr(value)}. Give {example}."
        )
    return value[0], value[1]


def _between(assessment: Assessment, first_year: Any, last_year: Any) -> Assessment:
    if last_year is not None:
        assessment = assessment.until(whole_number("last_year", last_year, 1, 9999))
    years = assessment.years
    if first_year is not None:
        if not years[0] <= whole_number("first_year", first_year, 1, 9999) <= years[-1]:
            raise InputError(
                f"first_year is {first_year}, but the years of {assessment.origin} that can be "
                f"fitted are {years[0]} to {years[-1]}. Set first_year (--first-year) to one."
            )
        kept = years >= first_year
        cut = {name: getattr(assessment, name)[kept] for name in ("years", "catch", *AT_AGE)}
        assessment = dataclasses.replace(assessment, **cut)
    for end, row in (("first", 0), ("last", -1)):
        if np.isnan(assessment.numbers[row]).all():
            raise InputError(
                f"{assessment.origin} has no numbers for {assessment.years[row]}. Give another "
                f"{end}_year (--{end}-year)."
            )
    if len(assessment.years) < LEAST_YEARS:
        raise InputError(
            f"{assessment.origin} gives {counted(len(assessment.years), 'year')} to fit, and "
            f"growth and recruitment need at least {LEAST_YEARS}. Give more years."
        )
    return assessment


def _within_the_models_ages(assessment: Assessment) -> Assessment:
    first, last = assessment.ages[[0, -1]]
    if not first < OLDEST_PLUS_GROUP < last:
        return assessment
    warn(
        "older-ages-in-plus-group",
        f"{assessment.origin} has ages up to {last}, and the model up to {OLDEST_PLUS_GROUP}. "
        f"Older fish are counted in the plus group, {OLDEST_PLUS_GROUP}+.",
    )
    return with_plus_group(assessment, OLDEST_PLUS_GROUP)


def _season(spawning: Any) -> tuple[int, int]:
    example = (
        'the first and last day of the spawning season, as in ("03-15", "07-20"), or '
        "--spawning 03-15:07-20"
    )
    days = _pair("spawning", spawning, example)
    try:
        start, end = map(day_of_year, days)
    except ValueError as error:
        raise InputError(f"spawning: {error}.") from None
    if (length := (end - start) % DAYS_PER_YEAR) > LONGEST_SEASON:
        raise InputError(
            f"spawning lasts {length + 1} days, from {days[0]} to {days[1]}, so year classes would "
            f"run together. Give the main season, of at most {LONGEST_SEASON} days."
        )
    return start, end


def _fbar(fbar: Any, assessment: Assessment) -> tuple[int, int]:
    example = "the first and last age of the mean F, as in (3, 5), or --fbar 3:5"
    if fbar is None and assessment.fbar is None:
        raise InputError(f"{assessment.origin} does not tell the ages of Fbar. Give {example}.")
    first, last = _pair("fbar", assessment.fbar if fbar is None else fbar, example)
    ages = whole_number("fbar", first, 0, 1000), whole_number("fbar", last, 0, 1000)
    youngest, oldest = assessment.ages[[0, -1]]
    if not youngest <= ages[0] <= ages[1] <= oldest:
        raise InputError(
            f"Fbar cannot run from age {ages[0]} to {ages[1]}: {assessment.origin} has ages "
            f"{youngest} to {oldest} in the fit. Give {example}."
        )
    return ages


def _recruitment_years(years: Any, assessment: Assessment) -> tuple[int, int] | None:
    if years is None:
        return None
    example = (
        "the first and last year of recruitment to fit, as in (1990, 2020), or "
        "--recruitment-years 1990:2020"
    )
    low, high = assessment.years[[0, -1]].tolist()
    first, last = (
        whole_number("recruitment_years", each, low, high)
        for each in _pair("recruitment_years", years, example)
    )
    if first > last:
        raise InputError(f"recruitment_years runs from {first} back to {last}. Give {example}.")
    return first, last


def _curves(curves: Any) -> list[str]:
    forms = list(BENDS) if curves is None else listed(curves)
    for form in forms or [""]:
        if form not in list(BENDS):
            raise InputError(f"curves has {form or 'no form'!r}. {suggest(str(form), BENDS)}")
    return [form for form in BENDS if form in forms]


def _require_a_stock(data: FitData) -> None:
    stock = data.read.filled()  # the one time that the user is told of the gaps
    first, last = int(stock.ages[0]), int(stock.ages[-1])
    ages = {"count_from": "year-class", "first": first, "plus_group": last}
    validate(Ages, ages, f"{stock.origin} has ages {first} to {last}, which the model cannot hold")
    if not data.maturity.any():
        raise InputError(f"{stock.origin} has no mature fish at any age. Check its maturity.")
    if data.offset is not None and data.offset < min(data.possible_offsets()):
        raise InputError(
            f"offset is {data.offset}, but fish of age {first} would then recruit too late for "
            "that year, or for its SSB. Set offset (--offset) to 1, or check the spawning season."
        )


def _food(given: Any, assessment: Assessment) -> tuple[Floats, list[Path]]:
    if given is None:
        return np.ones(1), []
    errors = []
    for sea in NOMINAL_SEAS:
        try:
            food, files = _daily(given, FOOD, assessment, sea)
        except InputError as error:
            errors.append(error)
            continue
        if not food.all():
            raise InputError(
                f"food is 0 on {(food == 0).mean():.0%} of the days, and the young would starve at "
                "any level of it. Leave food out, or add a hundredth of its mean to all days with "
                f"its key offset: --set food.offset={food.mean() / 100:.2g}, or in Python "
                f'food={{"source": FILE, "offset": {food.mean() / 100:.2g}}}.'
            )
        return food, files
    about_data = (error for error in reversed(errors) if not isinstance(error, SizeOfSeaError))
    raise next(about_data, errors[0])


def _daily(
    given: Any, quantity: Quantity, assessment: Assessment, defaults: Mapping[str, Any] = {}
) -> tuple[Floats, list[Path]]:
    """Return a forcing's value for each assessed day, or for one day or year if that repeats."""
    if isinstance(given, str | os.PathLike):
        given = {"source": given}
    keys = dict(given) if isinstance(given, Mapping) else {"value": given}
    entry = validate(Forcing, {**defaults, **keys}, quantity.name)
    steps = len(assessment.years) * DAYS_PER_YEAR
    calendar = Calendar(datetime.date(int(assessment.years[0]), 1, 1))
    try:
        resolved = resolve(entry, quantity, calendar, steps)
    except InputError as error:
        message = str(error).removeprefix("forcing.")
        if isinstance(error, ShortSeriesError):
            fewer = "Fit fewer years with first_year or last_year (--first-year, --last-year)"
            message = message.replace(CHANGE_THE_RUN, fewer)
        has_file = any(map(os.path.isfile, matching_files(entry.source or ())))
        if has_file or isinstance(entry.value, dict):
            name, data = quantity.name, '"source": FILE' if entry.source else '"value": DATA'
            message += (
                f"\nA key is set with --set {name}.KEY=VALUE, or in Python with "
                f'{name}={{{data}, "KEY": VALUE}}.'
            )
        raise type(error)(message) from None
    values = resolved.values[:, 0]
    is_short = resolved.repeats and len(values) <= DAYS_PER_YEAR
    if not is_short and len(values) < steps:
        warn(
            "series-repeated",
            f"The {quantity.name} covers {counted(len(values) // DAYS_PER_YEAR, 'year')}, and is "
            f"repeated to fill the {len(assessment.years)} assessed ones. So its fitted effects "
            "rest on made-up years. Give a series of all years, or fit fewer.",
            MANAGER,
        )
    files = [*map(Path, resolved.files)]
    return (values if is_short else known_by_then(np.resize(values, steps))), files

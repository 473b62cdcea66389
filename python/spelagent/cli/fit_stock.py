"""The command that fits a stock to its assessment."""

import math
import re
from typing import Annotated, Any

import typer

import spelagent as sp
from spelagent.base.errors import InputError
from spelagent.cli import options, studies
from spelagent.cli.options import option
from spelagent.cli.repeating import Repeat, with_repeat_options

KIND = "fit-stock"


@with_repeat_options
def fit_stock(
    assessment: Annotated[
        str,
        typer.Argument(
            metavar="ASSESSMENT",
            help="A result of FLR, SAM, SMS, Stock Synthesis or ASAP, or tables; or the folder "
            "of a fit, to repeat it. To try it, give example or warming-example.",
        ),
    ],
    spawning: Annotated[
        str | None, option("MM-DD:MM-DD", "First and last day of the spawning season.")
    ] = None,
    temperature: Annotated[
        str | None, option("°C|FILE[:COLUMN]", "The water in which the fish live.")
    ] = None,
    fbar: Annotated[
        str | None, option("FIRST:LAST", "Ages of the mean F.  [default: the file's]")
    ] = None,
    food: Annotated[
        str | None, option("FILE[:COLUMN]", "Food, in any unit.  [default: constant]")
    ] = None,
    changes: Annotated[
        list[str] | None,
        option(
            "KEY=VALUE",
            "A key of either file, as in temperature.unit=K. May be repeated.",
            "--set",
        ),
    ] = None,
    species: Annotated[str, option("NAME|FILE", "The template that is scaled.")] = "sardine",
    name: Annotated[str | None, option("STOCK", "The stock, if the file has several.")] = None,
    first_year: Annotated[int | None, option("YEAR", "Leave out earlier years.")] = None,
    last_year: Annotated[int | None, option("YEAR", "Leave out later years.")] = None,
    offset: Annotated[
        int | None, option("YEARS", "From spawning to age 0.  [default: 0 or 1, by the fit]")
    ] = None,
    recruitment_years: Annotated[
        str | None, option("FIRST:LAST", "Years whose recruits are fitted.  [default: all]")
    ] = None,
    curves: Annotated[
        str | None, option("A,B,...", "Of hockey-stick, beverton-holt and ricker.  [default: all]")
    ] = None,
    skill: Annotated[
        bool, typer.Option("--skill/--no-skill", help="Test the forecasts, by refitting.")
    ] = True,
    seed: Annotated[int, option("N", "Of the runs and the bootstrap.")] = 1,
    out: options.OutFolder = None,
    workers: studies.Workers = None,
    force: options.Force = False,
    quiet: options.Quiet = False,
    *,
    repeat: Repeat,
) -> None:
    """Fit growth, crowding and recruitment to an assessment, and test the forecasts."""
    folder = options.out_folder(out, assessment, f"-{KIND}", stock=name)
    with studies.guarding(folder, out is None, force):
        arguments = repeat.chosen(
            {
                "spawning": None if spawning is None else _parse_season(spawning),
                "temperature": _parse_forcing(temperature),
                "fbar": _parse_span(fbar, "--fbar", "age, as in 3:5"),
                "food": _parse_forcing(food),
                "species": species,
                "name": name,
                "first_year": first_year,
                "last_year": last_year,
                "offset": offset,
                "recruitment_years": _parse_span(
                    recruitment_years, "--recruitment-years", "year, as in 1990:2020"
                ),
                "curves": None if curves is None else [form.strip() for form in curves.split(",")],
                "skill": skill,
                "seed": seed,
            }
        )
        for key, value in options.by_key(changes, "--set", options.parse_value).items():
            _set_key(arguments, key, value, repeat.like or assessment)
        fit = sp.fit_stock(
            assessment, **arguments, workers=workers, out=folder, force=force, progress=not quiet
        )
    studies.echo_study(fit, folder, quiet)


def _parse_season(text: str) -> tuple[str, str]:
    start, colon, end = text.partition(":")
    if not colon:
        raise InputError(f"--spawning {text}: expected two days, as in 03-15:07-20.")
    return start.strip(), end.strip()


def _parse_span(text: str | None, flag: str, of: str) -> tuple[int, int] | None:
    if text is None:
        return None
    found = re.fullmatch(r"\s*([0-9]+)\s*[-:,]\s*([0-9]+)\s*", text)
    if not found:
        raise InputError(f"{flag} {text}: expected the first and the last {of}.")
    return int(found[1]), int(found[2])


def _parse_forcing(text: str | None) -> Any:
    if text is None:
        return None
    value = options.parse_value(text)
    if re.fullmatch(r"[-+,\d ]+", text) and isinstance(value, str):
        raise InputError(f"{text} is not a number. Write it with a decimal point, as in 8.5.")
    if type(value) in (int, float):
        return value
    entry = options.parse_observations(text)
    if isinstance(entry, dict) and not text.startswith("{") and _is_netcdf(entry["source"]):
        entry["variable"] = entry.pop("column")
    return entry


def _is_netcdf(source: str) -> bool:
    from spelagent.readers.tables.any_format import file_kind
    from spelagent.readers.text.files import existing_file, matching_files

    return file_kind(existing_file(matching_files(source)[0], math.inf)) == "netcdf"


def _set_key(forcing: dict[str, Any], key: str, value: Any, earlier_fit: str) -> None:
    """Add a key such as temperature.where.station to its forcing, whether given or stored."""
    from spelagent.storage.study_folder import kind_of
    from spelagent.studies.repeating.replay import stored_argument

    name, *inner = key.removeprefix("forcing.").split(".", 2)
    if name not in ("temperature", "food") or not inner:
        raise InputError(
            f"--set {key}: here it takes only a key of the temperature or the food, as in "
            "--set temperature.unit=K."
        )
    if name not in forcing and kind_of(earlier_fit) == KIND:
        forcing[name] = stored_argument(earlier_fit, KIND, name)
    if (entry := forcing.get(name)) is None:
        raise InputError(f"--set {key} has no effect without --{name}. Give that too.")
    if not isinstance(entry, dict):
        entry = forcing[name] = {"source" if isinstance(entry, str) else "value": entry}
    if len(inner) == 2:
        earlier = entry.get(inner[0])
        value = (earlier if isinstance(earlier, dict) else {}) | {inner[1]: value}
    entry[inner[0]] = value

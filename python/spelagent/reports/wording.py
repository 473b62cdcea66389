"""Numbers, units and terms in the words of a reader who is no modeller."""

import math
import re
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd

from spelagent.base.schema import Section
from spelagent.forcing import Forcing
from spelagent.readers.tables.scenario_key import TableEntry
from spelagent.simulation.processes.schedule import described

UNITS = {
    "t": "tonnes",
    "d": "days",
    "y": "years",
    "1/y": "per year",
    "1/d": "per day",
    "1/m²": "per m²",
    "#": "",
    "-": "",
}
SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
LONGEST_LIST = 16
KEY_ENDINGS = {
    ".scale = ": " × ",
    ".offset = -": " −",
    ".offset = ": " +",
    ".scale": " multiplier",
    ".offset": " shift",
}
REFERENCE_POINTS = {
    "B0": "unfished biomass",
    "MSY": "largest lasting catch",
    "F_MSY": "fishing that gives MSY",
    "B_MSY": "biomass at MSY",
    "F_ms": "most fishing survived",
    "F_collapse": "fishing at collapse",
}
ARGUMENTS = {
    "accept": "Runs kept",
    "designs": "Treatments",
    "fishing": "Values of F, per year",
    "keep": "Extra tables",
    "ssb": "Assessed SSB",
    "vary": "Values tried",
}

STUDIES = {
    "ensemble": (
        "Comparison of scenarios",
        "The model was run under each of several sets of assumptions, called treatments. Compare "
        "the treatments with each other: their differences say more than their levels.",
    ),
    "calibrate": (
        "Calibration",
        "The model was run with many values of some uncertain settings, and the runs that came "
        "nearest to the observations were kept. A wide range means that the observations say "
        "little about that setting.",
    ),
    "fit-recruitment": (
        "Recruitment fit",
        "The survival of each year's eggs was adjusted until the model followed an assessed "
        "spawning biomass. A multiplier above 1 marks a better year for young fish than the model "
        "expects by itself.",
    ),
    "fit-stock": (
        "Fit to an assessment",
        "The assessment supplies the young fish and the death rates of each year. An energy "
        "budget, fitted to the weights at age, supplies how growth and egg production respond to "
        "crowding, food and temperature.",
    ),
    "sensitivity": (
        "Sensitivity analysis",
        "Some settings were moved across plausible ranges to see how much each changes the "
        "outcome. Those with the largest figures are the most important to know well.",
    ),
    "yield-curve": (
        "Yield curve and reference points",
        "The stock was fished at each of several steady rates for many years, to find the largest "
        "catch that it can sustain and the rate at which it collapses.",
    ),
    "stock-status": (
        "Stock status",
        "Where food is limited, fish are fatter when there are fewer of them. The sampled fishes' "
        "condition was compared with that of simulated stocks of different sizes, to estimate how "
        "much of the unfished stock is left.",
    ),
}

# Each term, the pattern by which a page is known to use it, and its meaning.
TERMS = (
    ("Agent", r"agents?|super-individuals?", "One simulated animal, or a group of identical ones."),
    ("B0", r"B_?0", "The biomass at which the stock settles without fishing."),
    ("Biomass", r"[Bb]iomass", "The weight of all the animals together."),
    ("Condition, K", r"[Cc]ondition K", "How heavy a fish is for its length: 100 × g ÷ cm³."),
    (
        "Feeding level",
        r"Feeding level",
        "What an animal eats, as a share of what it could eat: 0 is nothing, and 1 is its fill.",
    ),
    (
        "Fishing mortality, F",
        r"F|[Ff]ishing mortality",
        "The rate at which fishing removes fish. Alone, an F of 0.5 per year would take 39 % of "
        "them in a year.",
    ),
    ("Member", r"members?", "One of the runs of a study."),
    (
        "MSY",
        r"(?:[BF]_?)?MSY",
        "Maximum sustainable yield: the largest yearly catch that can be kept up. F_MSY is the "
        "fishing mortality that gives it, and B_MSY the biomass that goes with it.",
    ),
    ("Posterior", r"posterior", "The values that remain plausible, given the observations."),
    ("Prior", r"[Pp]riors?", "The values thought plausible before looking at the observations."),
    ("Recruits", r"[Rr]ecruit(?:s|ment)", "Young that survive to join the stock."),
    ("Replicate", r"[Rr]eplicates?", "A repeat of a run in which only chance events differ."),
    ("RMS error", r"RMSE?", "Root mean square error: the typical gap between model and data."),
    ("Seed", r"seed", "The number that fixes a run's chance events, so that it can be repeated."),
    (
        "Spin-up",
        r"spin-up",
        "Years that are simulated before the start, so that the results do not depend on the "
        "made-up first population.",
    ),
    ("SSB", r"SSB", "Spawning stock biomass: the weight of all mature fish."),
)


def terms_in(text: str) -> dict[str, str]:
    """Return the meanings of the terms that a text uses."""
    return {term: meaning for term, used, meaning in TERMS if re.search(rf"\b(?:{used})\b", text)}


def sentence(text: str) -> str:
    """Give a phrase a capital, unless it starts with a symbol, a key or a file's name."""
    is_word = re.match(r"(?:a|[a-z][a-z'-]+)(?:[ ,:;]|$)", text)
    return text[0].upper() + text[1:] if is_word else text


def unbroken(text: str) -> str:
    """Keep numbers on one line with their units."""
    return re.sub(r"(?<=\d) (?=%|°C|t\b)", "\N{NO-BREAK SPACE}", text)


def without_keys(label: str) -> str:
    """Put the keys that studies most often vary into words.

    >>> without_keys("forcing.fishing.scale = 2, forcing.temperature.offset = 1.5")
    'fishing × 2, temperature +1.5'
    """

    def in_words(key: re.Match[str]) -> str:
        owner, name, ending = key.groups("")
        return f"{owner} {name.replace('_', ' ')}{KEY_ENDINGS.get(ending, '')}".lstrip()

    endings = "|".join(map(re.escape, KEY_ENDINGS))
    key = rf"(?<![\w.])(?:\w+\.([\w-]+)\.)?(?:forcing|management)\.(\w+)({endings}|(?= = ))"
    return re.sub(key, in_words, label)


def headline_label(label: str) -> str:
    """Return a headline's label with its keys in words, and any reference point spelt out."""
    point = rf"(^|: )({'|'.join(REFERENCE_POINTS)})\b"
    spelt = re.sub(point, lambda m: f"{m[1]}{REFERENCE_POINTS[m[2]]}, {m[2]}", label)
    return unbroken(sentence(without_keys(spelt)))


def argument(name: str, value: Any) -> tuple[str, str]:
    """Return one of a study's arguments in words, with a line for each key that it has."""
    if name == "processes":
        text = ", ".join(map(described, value))
    elif isinstance(value, Mapping):
        text = "\n".join(f"{key}: {value_words(item)}" for key, item in value.items() if item != {})
    else:
        text = value_words(value)
    return ARGUMENTS.get(name, name.replace("_", " ").capitalize()), text


def unit_words(unit: str) -> str:
    amount = unit.removesuffix("/y")
    return UNITS.get(unit, UNITS.get(amount, amount) + (" per year" if amount != unit else ""))


def number(value: float, digits: int = 6) -> str:
    """Return a number to so many significant digits, with no computer's notation.

    >>> number(123456.7, 3), number(2.5e9), number(-1.8e-11)
    ('123,000', '2.5 billion', '−1.8 × 10⁻¹¹')
    """
    if not math.isfinite(value):
        return "none" if math.isnan(value) else str(value).replace("inf", "∞")
    rounded = Decimal(f"{value + 0.0:.{digits}g}")
    power = rounded.adjusted()
    if -5 <= power < 6:
        power, name = 0, ""
    elif 6 <= power < 12:
        power, name = (6, " million") if power < 9 else (9, " billion")
    else:
        name = " × 10" + str(power).translate(SUPERSCRIPTS)
    return f"{rounded.scaleb(-power).normalize():,f}{name}".replace("-", "−")


def cell(value: Any) -> str:
    """Return one value of a table of results."""
    if pd.isna(value):
        return "–"
    return number(value, 3) if isinstance(value, float) else value_words(value)


def value_words(value: Any, unit: str = "") -> str:
    """Return the value of a scenario's key, or of a study's argument."""
    value = value.item() if isinstance(value, np.generic) else value
    if value is None:
        return "not set"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, Forcing | TableEntry):
        return _entry_words(value, unit)
    if isinstance(value, Mapping) and list(value) in (["source"], ["value"]):
        return value_words(*value.values())
    if isinstance(value, Section | Mapping):
        return "; ".join(f"{name}: {value_words(item)}" for name, item in dict(value).items())
    if isinstance(value, list | tuple):
        text = _list_words(value)
    elif isinstance(value, int | float):
        text = number(value) if isinstance(value, float) or value >= 1e4 else str(value)
    else:
        return str(value)
    words = f"{text} {unit_words(unit)}".strip()
    return words.removesuffix("s") if text == "1" and unit in ("t", "d", "y") else words


def _list_words(values: list[Any] | tuple[Any, ...]) -> str:
    shown = [
        f"({value_words(item)})" if isinstance(item, list | tuple | Mapping) else value_words(item)
        for item in values[:LONGEST_LIST]
    ]
    more = f" and {len(values) - len(shown):,} more" if len(values) > len(shown) else ""
    return (", ".join(shown) or "none") + more


def _entry_words(entry: Forcing | TableEntry, unit: str) -> str:
    """Say where a forcing or a table comes from, and what was done to it."""
    keys = entry.model_dump(exclude_defaults=True)
    source, value = keys.pop("source", None), keys.pop("value", None)
    if isinstance(source, tuple):
        text = f"the files {_list_words(source)}"
    elif source is not None:
        is_file = any(mark in source for mark in "./\\")
        text = f"the file {source}" if is_file else f"built-in “{source}”"
    elif isinstance(value, Mapping):
        rows = max(map(len, value.values()), default=0)
        text = f"a table of {rows:,} rows in the scenario ({_list_words(list(value))})"
    else:
        text = value_words(value, keys.pop("unit", unit))
        text += " by age" if isinstance(value, tuple) else ""
    if (scale := keys.pop("scale", None)) is not None:
        text += f", times {number(scale)}"
    if offset := keys.pop("offset", None):
        text += f", {'plus' if offset > 0 else 'minus'} {value_words(abs(offset), unit)}"
    return f"{text} ({value_words(keys)})" if keys else text

"""Keys of one stock that its other keys leave without effect."""

import functools

from spelagent.base.errors import warn
from spelagent.models.pelagic.config import StockConfig
from spelagent.simulation.definition import idle_parameters
from spelagent.simulation.species import built_in_species, load_species


def stock_idle_keys(stock: StockConfig) -> dict[str, str]:
    return _idle_parameters(stock) | _idle_rules(stock)


def _idle_parameters(stock: StockConfig) -> dict[str, str]:
    selectivity, inheritance = stock.options.selectivity, stock.options.inheritance
    return idle_parameters(
        (
            selectivity == "age" and not stock.ages.by_year_class,
            'options.selectivity is "age" and ages count from spawning',
            "juvenile_fishing_length",
        ),
        (
            selectivity == "length",
            'options.selectivity is "length"',
            "selectivity_length selectivity_width",
        ),
        (inheritance == "none", 'options.inheritance is "none"', "trait_noise"),
        (inheritance != "none", "options.inheritance is set", "segregation_variance"),
        (inheritance == "zoom", 'options.inheritance is "zoom"', "zoom_sd p_M_zoom_sd"),
        (
            inheritance == "independent",
            'options.inheritance is "independent"',
            "p_Am_sd p_M_sd E_Hp_sd",
        ),
        (stock.options.thinning, "options.thinning is true", "thinning_divisor"),
        (
            stock.forcing.natural_mortality.source == "species",
            'forcing.natural_mortality has the source "species"',
            "natural_mortality",
        ),
    )


def _idle_rules(stock: StockConfig) -> dict[str, str]:
    idle, recruitment, given = {}, stock.recruitment, stock.forcing.recruits
    has_given_residuals = given is not None and recruitment.form != "emergent"
    if recruitment.sigma == 0 and not has_given_residuals:
        idle["recruitment.rho"] = "recruitment.sigma is above 0"
    if given is not None and isinstance(given.value, float):
        names = ["recruitment.sigma", "recruitment.rho"]
        idle |= dict.fromkeys(names, "forcing.recruits leaves some years without a number")
    if stock.options.fixed_f is not None:
        idle["options.competition"] = "options.fixed_f is left out"
    return idle


def warn_of_misplaced_mortality(stock: StockConfig) -> None:
    """A species' list runs from age 0, unlike the lists that follow `[ages]`."""
    rates, ages = stock.parameters.natural_mortality, stock.ages
    if stock.forcing.natural_mortality.source != "species" or rates in _built_in_mortalities():
        return
    if len(set(rates[ages.plus_group :])) > 1:
        warn(
            "mortality-ages-unused",
            f"parameters.natural_mortality goes up to age {len(rates) - 1}, but all fish of age "
            f"{ages.plus_group} and older take the M of age {ages.plus_group}. Raise "
            "ages.plus_group to use the rest.",
        )
    elif ages.first > 0 and len(rates) == len(ages.listed) and len(set(rates)) > 1:
        warn(
            "mortality-ages-shifted",
            f"parameters.natural_mortality starts at age 0, so age {ages.first} does not take its "
            f"first value. If the values are of {ages.words()}, give them as "
            "forcing.natural_mortality; otherwise, continue the list to the plus group.",
        )


@functools.cache
def _built_in_mortalities() -> list[tuple[float, ...]]:
    species = (load_species(name, "pelagic") for name in built_in_species("pelagic"))
    return [tuple(each.parameters["natural_mortality"]) for each in species]

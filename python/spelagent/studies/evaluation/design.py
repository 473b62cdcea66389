"""The arguments of an evaluation, checked."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from spelagent.base.arguments import listed, real_number, whole_number
from spelagent.base.errors import InputError, suggest
from spelagent.models.pelagic.management import MOST_TONNES
from spelagent.readers.assessments.quantities import spans
from spelagent.simulation.scenario import Scenario, config_of
from spelagent.studies.evaluation.observe import Errors
from spelagent.studies.evaluation.rules import Rule, read_rules
from spelagent.studies.execution.treatments import MOST_MEMBERS, require_few_enough
from spelagent.studies.plan_file import rules_and_futures
from spelagent.studies.projection.futures import Changes, read_futures
from spelagent.studies.projection.noise import Noise
from spelagent.studies.projection.projection import HIGHEST_F, LOWEST_MAX_F

MOST_YEARS, LONGEST_LAG = 500, 10
SCAN_RULE = "(scan of F)"  # its name in the table `members`
UNFISHED = "(no fishing)"  # the rule whose risk is shown beside all others
NO_RULE = "no fishing"  # stands in, where a scan is given no rules
TUNED = " (tuned)"  # ends the name of a rule with the f that was found
USUAL_SCAN = (0, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.5, 0.6, 0.7, 0.8, 1, 1.2, 1.5)


@dataclass(frozen=True)
class Design:
    rules: dict[str, Rule]
    futures: dict[str, Changes]
    blim: float
    years: int
    replicates: int
    lag: int
    errors: Errors
    noise: Noise
    max_f: float
    tune: list[str]
    scan: list[float]
    files: list[Path]  # that held the rules or futures

    @property
    def is_scan_alone(self) -> bool:
        return bool(self.scan) and [*self.rules] == [NO_RULE]

    def as_arguments(self) -> dict[str, Any]:
        return {
            "rules": {name: rule.as_argument() for name, rule in self.rules.items()},
            "futures": {name: future.as_argument() for name, future in self.futures.items()},
            **{name: getattr(self, name) for name in ("blim", "years", "replicates", "lag")},
            "advice_error": self.errors.advice,
            "advice_rho": self.errors.advice_rho,
            # Only if it is given, since release 0.2.0 had none.
            **({"advice_bias": self.errors.bias} if self.errors.bias != 1 else {}),
            "implementation_error": self.errors.implementation,
            "noise": self.noise.kind,
            "start_error": self.noise.start_error,
            **{name: getattr(self, name) for name in ("max_f", "tune", "scan")},
        }

    def has_table(self, name: str) -> bool:
        asked: dict[str, list] = {
            "tuned": self.tune,
            "scan": self.scan,
            "reference_points": self.scan,
        }
        asked["effects"] = [*self.futures][1:]
        asked["climate_models"] = [n for n, each in self.futures.items() if each.climate_models]
        return bool(asked.get(name, True))

    def require_true_f_from(self, first_year: int) -> None:
        for name, rule in self.rules.items():
            years = range(first_year, first_year + self.years if rule.true_f is not None else 0)
            if lacking := [year for year in years if rule.imposed_in(year) is None]:
                raise InputError(
                    f"the rule '{name}' has no true_f for {spans(np.array(lacking))}. Give one for "
                    f"each year from {years[0]} to {years[-1]}, or project fewer years."
                )

    def require_forecast_for(self, scenario: Scenario) -> None:
        """Only a stock in year classes can be followed from one 1 January to the next."""
        rules = self.rules.values()
        asked = {
            "an escapement rule": any(rule.escapement is not None for rule in rules),
            "a trigger on the forecast": any(rule.trigger_on == "forecast" for rule in rules),
            "a lag of 0": self.lag == 0,
        }
        if any(asked.values()) and not config_of(scenario).ages.by_year_class:
            raise InputError(
                f"{max(asked, key=asked.__getitem__)} needs a forecast by year class. Use a fitted "
                'stock, or set ages.count_from = "year-class".'
            )


def read_design(
    rules: Any,
    futures: Any,
    blim: Any,
    years: Any,
    replicates: Any,
    lag: Any,
    errors: tuple[Any, Any, Any, Any],
    noise: Noise,
    max_f: Any,
    tune: Any,
    scan: Any,
) -> Design:
    rules, futures, files = rules_and_futures(rules, futures)
    max_f = real_number("max_f", max_f, LOWEST_MAX_F, HIGHEST_F)
    rates = _rates(scan, max_f)
    if rules is None and rates:
        rules = {NO_RULE: {"f": 0}}
    if not rules:
        raise InputError(
            'there are no rules. Give some, as in rules={"MSY": {"f": 0.3}} or --rules rules.toml.'
        )
    rules = read_rules(rules, max_f)
    design = Design(
        rules,
        read_futures(futures),
        real_number("blim", blim, math.ulp(0), MOST_TONNES, "tonnes, above 0"),
        whole_number("years", years, 1, MOST_YEARS),
        whole_number("replicates", replicates, 1, MOST_MEMBERS),
        whole_number("lag", lag, 0, LONGEST_LAG),
        Errors(
            real_number("advice_error", errors[0], 0, 3),
            real_number("advice_rho", errors[1], -0.99, 0.99),
            real_number("implementation_error", errors[2], 0, 3),
            real_number("advice_bias", errors[3], 0.1, 10, "times the true stock, such as 1.2"),
        ),
        noise,
        max_f,
        _names_to_tune(tune, rules),
        rates,
        files,
    )
    if taken := rules.keys() & {SCAN_RULE, UNFISHED, *(name + TUNED for name in design.tune)}:
        raise InputError(f"the evaluation itself uses the name '{min(taken)}'. Rename that rule.")
    for future in design.futures.values():
        future.require_a_replicate_each(design.replicates)
    require_few_enough((len(rules) + len(rates)) * len(design.futures) * design.replicates)
    return design


def _rates(scan: Any, max_f: float) -> list[float]:
    if scan is None or isinstance(scan, bool):
        return [float(f) for f in USUAL_SCAN if f <= max_f] if scan else []
    if isinstance(scan, str | Mapping):
        raise InputError(f"scan is {scan!r}. Give True, or a list of values of F.")
    return sorted({real_number("an F of the scan", f, 0, max_f) for f in listed(scan)})


def _names_to_tune(tune: Any, rules: Mapping[str, Rule]) -> list[str]:
    with_f = [name for name, rule in rules.items() if rule.f]
    if tune is None or isinstance(tune, bool):
        return with_f if tune else []
    names = list(dict.fromkeys(map(str, listed(tune))))
    for name in names:
        if name not in rules:
            raise InputError(f"tune: there is no rule '{name}'. {suggest(name, rules)}")
        if rules[name].f is None:
            raise InputError(
                f"tune: the rule '{name}' has no target F (the key f) to tune. Name a rule that "
                "has one."
            )
    return names

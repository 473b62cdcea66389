"""Distributions of dotted keys. Studies sample the unit cube, and map it through these."""

import math
import numbers
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any

import numpy as np
from scipy import stats
from scipy.special import ndtr, ndtri

from spelagent.base.arrays import Floats
from spelagent.base.errors import InputError, suggest
from spelagent.studies.execution.treatments import Treatment

# Written by their ends or their middle, where SciPy has `loc` and `scale`.
SHORT_FORMS = {
    "uniform": "uniform(low, high), with low below high",
    "loguniform": "loguniform(low, high), with 0 < low < high",
    "normal": "normal(mean, sd), with sd above 0",
    "lognormal": "lognormal(median, sd of the log), both above 0",
}
SCIPY_FORMS = {
    name: family
    for name, family in vars(stats).items()
    if isinstance(family, stats.rv_continuous | stats.rv_discrete)
}
TAIL = 1e-9  # an unbounded distribution is cut here, so that every value is finite
WIDEST_SCORE = 6.0  # a table of quantiles is evenly spaced in normal scores, out to the TAIL
TABLE_SIZE = 481


@dataclass(frozen=True)
class Prior:
    text: str  # as a study's record keeps it; reading it gives the same prior
    inverse_cdf: Callable[[Floats], Any]
    is_bounded: bool
    is_logarithmic: bool = False

    def __str__(self) -> str:
        return self.text

    def quantile(self, share: Any) -> Any:
        """Return the value below which a share of the distribution lies, or a list for several."""
        shares = np.atleast_1d(share if self.is_bounded else np.clip(share, TAIL, 1 - TAIL))
        values = np.asarray(self.inverse_cdf(shares)).tolist()
        return values if np.ndim(share) else values[0]


def read_priors(given: Any, name: str) -> dict[str, Prior]:
    """Return the argument `name`, whose values are (low, high), text or SciPy distributions."""
    if not isinstance(given, Mapping) or not given:
        raise InputError(
            f'{name} is {given!r}. Give at least one key, as in {{"parameters.kappa": (0.8, 0.9)}}.'
        )
    return {str(key): _read_prior(f"{name}: '{key}'", value) for key, value in given.items()}


def typical_treatments(priors: Mapping[str, Prior]) -> list[Treatment]:
    """Return a few points to check a study on. None is round, as some keys take whole numbers."""
    return treatments_at(priors, np.outer([0.50123, 0.25123, 0.75123], np.ones(len(priors))))


def treatments_at(priors: Mapping[str, Prior], shares: Floats) -> list[Treatment]:
    """Return the keys' values at points of the unit cube, given as points × keys."""
    columns = [prior.quantile(u) for prior, u in zip(priors.values(), shares.T, strict=True)]
    return [dict(zip(priors, point, strict=True)) for point in zip(*columns, strict=True)]


def _read_prior(origin: str, given: Any) -> Prior:
    if hasattr(given, "ppf") or hasattr(given, "icdf"):
        given = _as_text(origin, given)
    form, values, keywords = _parse(given)
    known = [*SHORT_FORMS, *SCIPY_FORMS]
    if form not in [*known, "quantiles"]:
        way_out = suggest(form, known).partition("Choose from")[0]
        raise InputError(
            f"{origin}: there is no distribution '{form}'. "
            + (way_out or f"Give {', '.join(SHORT_FORMS)} or a name in scipy.stats, such as beta.")
        )
    everything = [*values, *keywords.values()]
    are_numbers = all(isinstance(v, numbers.Real) and not math.isnan(v) for v in everything)
    if form == "quantiles" and are_numbers and len(values) > 1:
        return _from_table(origin, values)
    if form in SHORT_FORMS and not keywords:
        if are_numbers and len(values) == 2 and max(map(abs, values)) < 1e300:
            return _short_form(f"{origin} is {given!r}", form, *map(float, values))
    elif form in SCIPY_FORMS and are_numbers and everything:
        return _from_scipy(f"{origin} is {given!r}", form, values, keywords)
    raise InputError(
        f"{origin} is {given!r}. Give two numbers, low and high; text such as "
        "'loguniform(1e12, 1e14)' or 'beta(2, 5, scale=3)'; or a frozen SciPy distribution."
    )


def _parse(given: Any) -> tuple[str, list[Any], dict[str, Any]]:
    """Return a form's name and its arguments, of which there are none if they cannot be read."""
    if not isinstance(given, str):
        values = given.tolist() if isinstance(given, np.ndarray) else given
        return "uniform", list(values) if isinstance(values, list | tuple) else [], {}
    call = re.fullmatch(r"\s*(?:scipy\.)?(?:stats\.)?(\w+)\s*\((.*)\)\s*", given)
    if not call:
        return "uniform", [], {}
    pairs = [text.rpartition("=")[::2] for text in call[2].split(",")]
    try:
        keywords = {name.strip(): float(text) for name, text in pairs if name}
        values = [float(text) for name, text in pairs if not name]
    except ValueError:
        return call[1].lower(), [], {}
    return call[1].lower(), values, keywords


def _short_form(found: str, form: str, first: float, second: float) -> Prior:
    """These skip SciPy, whose last bits differ, so that a study resumes under any release."""
    is_bounded, is_logarithmic = form.endswith("uniform"), form.startswith("log")
    if second <= (first if is_bounded else 0) or (is_logarithmic and first <= 0):
        raise InputError(f"{found}, but should be {SHORT_FORMS[form]}.")
    if form == "lognormal" and second > 10:
        raise InputError(f"{found}. The sd is that of the log: 0.1 is about 10 %.")
    score = NormalDist().inv_cdf
    formula = {
        "uniform": lambda share: first * (1 - share) + second * share,
        "loguniform": lambda share: first ** (1 - share) * second**share,
        "normal": lambda share: first + second * score(share),
        "lognormal": lambda share: first * math.exp(second * score(share)),
    }[form]
    text = f"{form}({first!r}, {second!r})"
    return Prior(text, lambda u: list(map(formula, u.tolist())), is_bounded, is_logarithmic)


def _from_scipy(found: str, form: str, values: list[float], keywords: dict[str, float]) -> Prior:
    family = SCIPY_FORMS[form]
    is_discrete = isinstance(family, stats.rv_discrete)
    try:
        frozen = family(*values, **keywords)
        with np.errstate(all="ignore"):
            low, high = frozen.ppf([TAIL, 1 - TAIL])
    except (TypeError, ValueError, IndexError):
        low = high = math.nan
    if not -math.inf < low < high < math.inf:
        names = ", ".join(_parameter_names(family))
        raise InputError(
            f"{found}, which SciPy cannot make a range of values from. Check the parameters of "
            f"scipy.stats.{form}({names})."
        )

    def whole_numbers(shares: Floats) -> Any:
        return frozen.ppf(shares.clip(TAIL, 1)).astype(np.int64)  # SciPy gives one too few at 0

    return Prior(
        _scipy_text(form, frozen),
        whole_numbers if is_discrete else frozen.ppf,
        is_bounded=bool(np.isfinite(frozen.support()).all()),
        is_logarithmic=form in ("loguniform", "reciprocal", "lognorm") and low > 0,
    )


def _from_table(origin: str, values: list[float]) -> Prior:
    if not (np.isfinite(values).all() and values == sorted(values) and values[0] < values[-1]):
        raise InputError(f"{origin} has no rising, finite quantiles. Check its parameters.")
    scores = np.linspace(-WIDEST_SCORE, WIDEST_SCORE, len(values))
    text = f"quantiles({', '.join(map(repr, values))})"
    is_bounded = values[0] == values[1] and values[-2] == values[-1]
    return Prior(text, lambda shares: np.interp(ndtri(shares), scores, values), is_bounded)


def _as_text(origin: str, distribution: Any) -> str:
    """A distribution that SciPy has no name for, such as a histogram, is kept as its quantiles."""
    family: Any = getattr(distribution, "dist", None)
    is_named = family is not None and type(family) is type(SCIPY_FORMS.get(family.name))
    if not is_named and isinstance(family or distribution, stats.rv_discrete):
        raise InputError(
            f"{origin}: a distribution of whole numbers must be one of SciPy's own, with its "
            "parameters, as in scipy.stats.randint(10, 31)."
        )
    try:
        if is_named:
            return _scipy_text(family.name, distribution)
        inverse_cdf = distribution.ppf if hasattr(distribution, "ppf") else distribution.icdf
        shares = ndtr(np.linspace(-WIDEST_SCORE, WIDEST_SCORE, TABLE_SIZE))
        values = np.asarray(inverse_cdf(shares), float).reshape(TABLE_SIZE)
        if np.isfinite(ends := inverse_cdf(np.array([0.0, 1.0]))).all():
            values[:2], values[-2:] = ends  # which marks it as bounded
    except (TypeError, ValueError) as error:
        raise InputError(
            f"{origin} is not one distribution of one number. Give it its parameters, as in "
            "scipy.stats.beta(2, 5)."
        ) from error
    return f"quantiles({', '.join(map(repr, values.tolist()))})"


def _scipy_text(form: str, frozen: Any) -> str:
    """Every parameter is named, which tells SciPy's `uniform` from the short form."""
    names = _parameter_names(frozen.dist)
    given = dict(zip(names, frozen.args, strict=False)) | frozen.kwds or {"loc": 0}
    return f"{form}({', '.join(f'{n}={float(given[n])!r}' for n in names if n in given)})"


def _parameter_names(family: Any) -> list[str]:
    shapes = family.shapes.replace(",", " ").split() if family.shapes else []
    return [*shapes, "loc"] if isinstance(family, stats.rv_discrete) else [*shapes, "loc", "scale"]

"""Add-my-Pet (AmP) entries, and their parameters under our names and at 20 °C.

An entry is a `results_<Species>.mat` or a `pars_init_<Species>.m`.
"""

import json
import math
import os
import re
import subprocess
import sys
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from spelagent.base.arrhenius import LIMITS, ZERO_CELSIUS, active_share
from spelagent.base.errors import InputError
from spelagent.readers.amp import mat_to_json
from spelagent.readers.amp.matlab_text import Unreadable, read_assignments
from spelagent.readers.text.files import decode, existing_file, read_bytes

SUFFIXES = (".mat", ".m")
DEB_TYPES = ("std", "abj")
MAX_ENTRY_BYTES = 500_000  # a real entry has about 5 kB
_WHICH_FILE = "Give an Add-my-Pet results_<Species>.mat or pars_init_<Species>.m."

_KELVIN_AT_20 = 293.15
_FISH_D_V = 0.2  # g/cm³; this and the other defaults are AmP's
_RESERVE_ATOMS = {"C": (1.0, 12), "H": (1.8, 1), "O": (0.5, 16), "N": (0.15, 14)}  # count, g/mol
_NOTABLY_ACTIVE = 0.98  # share of the enzymes


@dataclass(frozen=True)
class AmpEntry:
    """The values of one entry, under their MATLAB names (`par.kap`, `metaData.species`)."""

    path: Path
    values: Mapping[str, Any]

    @property
    def deb_type(self) -> str:
        return str(self.values["metaPar.model"])

    @property
    def species(self) -> str:
        """The entry's own name for the species, or else the one in the file's name."""
        name = self.text("metaData.species") or re.sub("^(results|pars_init)_", "", self.path.stem)
        return name.replace("_", " ")

    def has(self, name: str) -> bool:
        return name in self.values

    def text(self, name: str) -> str:
        """Return a text, or a list of texts joined; empty if there is none."""
        value = self.values.get(name)
        items = value if isinstance(value, list) else [value]
        return ", ".join(item for item in items if isinstance(item, str))

    def number(self, name: str, default: float | None = None) -> float:
        """Return a finite number. Without a `default`, the entry must have it."""
        value = self.values.get(name, default)
        if value is None:
            raise InputError(f"{self.path}: {name} is missing. Add it, or fetch the entry again.")
        if isinstance(value, Unreadable):
            raise InputError(
                f"{self.path}, line {value.line}: cannot read {name} from "
                f"`{value.statement[:120]}`. The file is read as text and never run: write a "
                f"plain number with a decimal point, as in `{name} = 0.5;`."
            )
        if not isinstance(value, int | float) or not math.isfinite(value):
            found = " ".join(repr(value).split())[:60]
            raise InputError(
                f"{self.path}: {name} is {found}, but it should be one number. "
                "Give the entry of a single species."
            )
        return float(value)


def read_amp(path: str | os.PathLike[str]) -> AmpEntry:
    """Read an entry, and refuse it unless its DEB type is one that the models can run."""
    path = existing_file(path, math.inf)
    data = read_bytes(path, MAX_ENTRY_BYTES + 1)
    if len(data) > MAX_ENTRY_BYTES:
        raise InputError(
            f"{path} has over {MAX_ENTRY_BYTES / 1e3:g} kB, far more than one entry. {_WHICH_FILE}"
        )
    if path.suffix.lower() == ".mat" or data.startswith(b"MATLAB"):
        values = _read_mat(data, path)
    else:
        values = read_assignments(decode(data, str(path)))
    if not any(name.startswith("par.") for name in values):
        raise InputError(f"{path} holds no DEB parameters (par.z, par.v, ...). {_WHICH_FILE}")

    deb_type = values.get("metaPar.model")
    if not isinstance(deb_type, str):
        raise InputError(
            f"{path} does not name one DEB type. It needs metaPar.model = 'abj'; or 'std'."
        )
    if deb_type not in DEB_TYPES:
        raise InputError(
            f"{path} is of the DEB type {deb_type[:20]!r}, whose life stages spelagent does not "
            "have. Use an entry of type 'std' or 'abj', such as that of a close relative."
        )
    return AmpEntry(path, values)


def _read_mat(data: bytes, path: Path) -> dict[str, Any]:
    if data.startswith(b"MATLAB 7.3"):
        raise InputError(
            f"{path} is in MATLAB's format 7.3. Save it again with save(..., '-v7'), or give "
            "the entry's pars_init_<Species>.m."
        )
    # -P keeps this folder, whose modules have everyday names, off the script's import path.
    command = [sys.executable, "-P", mat_to_json.__file__, "par", "metaPar", "metaData"]
    reader = subprocess.run(command, input=data, capture_output=True, check=False)
    if reader.returncode:
        cause = reader.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise InputError(
            f"{path} is damaged, or is not a binary MATLAB file ({cause or 'its reader crashed'}). "
            "Download it again, or save it with save(..., '-v7')."
        )
    return json.loads(reader.stdout)


def primary_parameters(entry: AmpEntry) -> dict[str, float]:
    """Return what the entry says of a fish's parameters; `delta_M` only if it has `del_M`."""
    number = entry.number
    if (p_T := number("par.p_T", 0.0)) != 0:
        raise InputError(
            f"{entry.path}: par.p_T is {p_T:g}, but spelagent has no maintenance per surface "
            "area. Use an entry that was fitted with p_T = 0."
        )
    to_20 = _rate_factor(entry)
    d_V = number("par.d_V", _FISH_D_V)
    if d_V <= 0:
        raise InputError(f"{entry.path}: par.d_V is {d_V:g}, but it should be above 0.")
    values = {
        "p_Am": _assimilation(entry) * to_20,
        "v": number("par.v") * to_20,
        "kappa": number("par.kap"),
        "p_M": number("par.p_M") * to_20,
        "E_G": number("par.E_G"),
        "k_J": number("par.k_J") * to_20,
        "E_Hb": number("par.E_Hb"),
        "E_Hj": number("par.E_Hj" if entry.deb_type == "abj" else "par.E_Hb"),
        "E_Hp": number("par.E_Hp"),
        "T_A": number("par.T_A"),
        "kappa_X": number("par.kap_X", 0.8),
        "kappa_R": number("par.kap_R", 0.95),
        "d_V": d_V,
        "w_E": sum(number(f"par.n_{atom}E", n) * g for atom, (n, g) in _RESERVE_ATOMS.items()),
        "mu_E": number("par.mu_E", 550_000.0),
        "wet_to_dry": 1 / d_V,  # wet tissue weighs 1 g/cm³
    }
    if entry.has("par.del_M"):
        values["delta_M"] = number("par.del_M")
    return values | _thermal_limits(entry)


def ageing(entry: AmpEntry) -> tuple[float, float] | None:
    """Return h_a [1/d² at 20 °C] and s_G, unless the entry has no ageing."""
    h_a, s_G = entry.number("par.h_a", 0.0), entry.number("par.s_G", 0.0)
    return (h_a * _rate_factor(entry) ** 2, s_G) if h_a > 0 else None


def typical_temperature(entry: AmpEntry) -> float:
    """Return the species' typical temperature [°C], which only a results file has, or 20."""
    return round(entry.number("metaData.T_typical", _KELVIN_AT_20) - ZERO_CELSIUS, 2)


def assumptions(entry: AmpEntry) -> Iterator[str]:
    """Yield what was converted, or filled in from AmP's defaults."""
    if entry.deb_type == "std":
        yield "The type std has no acceleration, so E_Hj is set to E_Hb."
    if _rate_factor(entry) != 1:
        yield f"Rates are converted to 20 °C from the entry's {entry.number('par.T_ref'):g} K."
    optional = {"kap_X": "kappa_X", "kap_R": "kappa_R", "d_V": "d_V", "mu_E": "mu_E", "n_HE": "w_E"}
    if absent := [ours for name, ours in optional.items() if not entry.has(f"par.{name}")]:
        yield f"Not in the entry, so AmP's defaults for a bony fish: {', '.join(absent)}."


def cautions(entry: AmpEntry) -> Iterator[str]:
    """Yield the ways in which our fish will differ from the entry's."""
    limits = _thermal_limits(entry)
    for pair in LIMITS.items():
        if limits.keys().isdisjoint(pair) and any(entry.has(f"par.{name}") for name in pair):
            yield f"A thermal limit is not used, since it needs both {' and '.join(pair)} above 0."
    if (share := active_share(entry.number("par.T_ref", _KELVIN_AT_20), limits)) < _NOTABLY_ACTIVE:
        yield (
            f"Its thermal limits already cut rates by {1 - share:.0%} at T_ref. We apply them at "
            "all temperatures, and DEBtool since 2019 each only on its own side of T_ref, so our "
            "rates may be higher than those of its fit."
        )
    if entry.has("par.z_m"):
        yield "Its zoom factor for males (z_m) is not used: all fish grow as females."
    d_V, E_G = entry.number("par.d_V", _FISH_D_V), entry.number("par.E_G")
    if (d_E := entry.number("par.d_E", d_V)) != d_V:
        yield f"Its d_E ({d_E:g}) is not used: reserve holds as much water as structure."
    # AmP fits E_G to about 26,000 J per g of dry structure, so E_G betrays another d_V.
    if not entry.has("par.d_V") and not 0.7 < E_G / 26_000 / d_V < 1.4:
        yield f"Its E_G ({E_G:g}) is unlike a fish's: check d_V and wet_to_dry, which set weights."


def _assimilation(entry: AmpEntry) -> float:
    if entry.has("par.p_Am") and not entry.has("par.z"):
        return entry.number("par.p_Am")
    kappa = entry.number("par.kap")
    if kappa <= 0:
        raise InputError(f"{entry.path}: par.kap is {kappa:g}, but it should be between 0 and 1.")
    from_zoom = entry.number("par.z") * entry.number("par.p_M") / kappa
    p_Am = entry.number("par.p_Am", from_zoom)
    if not math.isclose(p_Am, from_zoom, rel_tol=1e-3):
        raise InputError(
            f"{entry.path}: par.p_Am is {p_Am:g}, but z·p_M/kap is {from_zoom:g}. "
            "Remove whichever of p_Am and z was not used in the fit."
        )
    return p_Am


def _rate_factor(entry: AmpEntry) -> float:
    T_ref, T_A = entry.number("par.T_ref", _KELVIN_AT_20), entry.number("par.T_A")
    if not 263 <= T_ref <= 323:
        raise InputError(
            f"{entry.path}: par.T_ref is {T_ref:g}, but it should be in kelvin, such as 293.15."
        )
    if not 0 <= T_A <= 30_000:
        raise InputError(f"{entry.path}: par.T_A is {T_A:g}, but it should be 0 to 30000 K.")
    limits = _thermal_limits(entry)
    by_limits = active_share(_KELVIN_AT_20, limits) / active_share(T_ref, limits)
    return math.exp(T_A / T_ref - T_A / _KELVIN_AT_20) * by_limits


def _thermal_limits(entry: AmpEntry) -> dict[str, float]:
    """Return the limits that the entry has in full."""
    limits: dict[str, float] = {}
    for pair in LIMITS.items():
        values = {name: entry.number(f"par.{name}", 0.0) for name in pair}
        if all(values.values()):
            limits |= values
    for name in sorted(limits.keys() & LIMITS.keys()):
        if not 200 <= limits[name] <= 350:
            raise InputError(
                f"{entry.path}: par.{name} is {limits[name]:g}, but it should be in kelvin, from "
                "200 to 350."
            )
    return limits

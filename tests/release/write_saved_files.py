"""Write the files of a new format version, once: `python -m tests.release.write_saved_files`.

Every later release must open them, so they are never written again.
"""

import json
import lzma
import re
import shutil
import sys
import tempfile
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd
import xarray as xr
from scripts import surface

import spelagent as sp
from spelagent.base.versions import FORMAT_VERSION
from spelagent.plots.style import NotebookFigure
from spelagent.simulation.species import built_in_species
from spelagent.simulation.template import commented_toml

FOLDER = Path(__file__).with_name(f"format-{FORMAT_VERSION}")
STUDIES = ("ensemble", "calibrate-rejection", "yield-curve", "fit-stock", "evaluate")
ADVICE = {"blim": 50_000, "f_msy": 0.3, "replicates": 2, "workers": 1}
FEW = {"egg_masses": 2, "juveniles": 3, "adults": 3}
# The steps to take, and the keys that keep the files small.
SMALL = {
    "pelagic": (5, {"initial": FEW, "options.inheritance": "zoom"}),
    "community": (5, {"stocks.sardine.initial": FEW, "stocks.anchovy.initial": FEW}),
    "smelt": (7, {"initial.n_agents": 20}),
    "urchin": (7, {"initial.numbers_at_age": [3, 3, 3, 3]}),
    "condition": (20, {"initial.adults": 10}),
    "year-classes": (9, {"initial.numbers_at_age": [4e9, 2e9, 1e9, 5e8, 2e8, 1e8]}),
    "mackerel": (50, {"options.n_cohort": 5, "forcing.temperature": 11, "forcing.food": 1}),
}

# The checkpoint of this stock holds a pool of eggs, a recruitment curve and a quota under way.
YEAR_CLASSES = {
    "ages": {"count_from": "year-class", "plus_group": 5},
    "options": {"scheme": "fast", "competition": "smooth"},
    "recruitment": {"form": "hockey-stick", "maximum": 4e9, "sigma": 0.6, "rho": 0.3},
    "forcing.fishing": 0.3,
    **surface.EVERY_TABLE["pelagic"],
}


def with_every_key(scenario):
    """Return what `spelagent init` writes, with the defaults uncommented and no comments."""
    text = re.sub(r"(?m)^# (?=\w+ = (?!\.\.\.))", "", commented_toml(scenario))
    return re.sub(r"(?m)^#.*\n| +# .*", "", text)


def contents(tables):
    """Return each table's columns and its number of rows."""
    return {name: {"rows": len(rows), "columns": " ".join(rows)} for name, rows in tables.items()}


def write_model(name, scenario, folder):
    steps, changes = SMALL[name]
    short = {"years": 1, "spin_up.years": 0, "output.agents_every": steps - 1}
    scenario = scenario.replace(short | surface.EVERY_TABLE.get(name, {}) | changes)
    (folder / f"{name}.toml").write_text(with_every_key(scenario), "utf-8")
    model = sp.Model(scenario)
    model.step(steps)
    checkpoint = folder / f"{name}.ckpt"
    model.save(checkpoint)
    checkpoint.with_suffix(".ckpt.xz").write_bytes(lzma.compress(checkpoint.read_bytes()))
    checkpoint.unlink()
    result = model.result()
    result.save(folder / name, format="parquet" if name == "urchin" else "csv")
    return contents(result.tables)


def write_advice(folder):
    """It holds copies of a fit, and of the series of a NetCDF file."""
    time = pd.date_range("1991-01-01", "2004-12-01", freq="MS") + pd.Timedelta(days=14)
    axes = {"time": time, "lat": [55.0], "lon": [15.0]}
    sea = np.linspace(10, 11, len(time)).round(2)[:, None, None]
    xr.DataArray(sea, axes, name="tos", attrs={"units": "degC"}).to_netcdf(folder / "sea.nc")
    futures = {"warm": {"climate_models": [{"source": folder / "sea.nc"}]}}
    advice = sp.advise(folder / "fit-stock", **ADVICE, futures=futures, out=folder / "advise")
    (folder / "sea.nc").unlink()
    return contents(advice.tables)


def write_all(folder):
    scenarios = surface.first_scenarios()
    scenarios["year-classes"] = scenarios["pelagic"].replace(YEAR_CLASSES)
    listed = {
        "results": {
            name: write_model(name, scenario, folder) for name, scenario in scenarios.items()
        },
        "studies": {},
    }
    for name, study in surface.small_studies().items():
        if name in STUDIES:
            study.save(folder / name)
            listed["studies"][name] = contents(study.tables)
    listed["studies"]["advise"] = write_advice(folder)
    shutil.copy(built_in_species("pelagic")["anchovy"], folder / "species.toml")
    (folder / "contents.json").write_text(json.dumps(listed, indent=1) + "\n", "utf-8")


def main():
    if FOLDER.exists():
        sys.exit(f"{FOLDER} exists, and is never written again. Raise FORMAT_VERSION.")
    # Nothing reads the figures, and real ones would be most of the bytes.
    dot = NotebookFigure((0.01, 0.01))
    with (
        tempfile.TemporaryDirectory() as scratch,
        mock.patch.object(sp.Result, "plot", return_value=dot),
        mock.patch.object(sp.Study, "plot", return_value=dot),
    ):
        write_all(Path(scratch))
        shutil.copytree(scratch, FOLDER)


if __name__ == "__main__":
    main()

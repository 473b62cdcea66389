"""Write the pickles of a new format version, once: `python -m tests.release.write_pickles`.

Pickles name the modules that hold our classes, so these show whether a module has moved.
"""

import lzma
import pickle
import sys
from pathlib import Path

from scripts import surface

import spelagent as sp
from spelagent import ecosim
from spelagent.base.versions import FORMAT_VERSION

FOLDER = Path(__file__).with_name(f"pickles-{FORMAT_VERSION}")
SAVED = Path(__file__).with_name(f"format-{FORMAT_VERSION}")


def samples():
    """Return an object of each kind that users may have pickled, by name."""
    scenario = sp.Scenario.load(SAVED / "pelagic.toml")
    model = sp.Model(scenario)
    model.step(5)
    mackerel = sp.Model(SAVED / "mackerel.toml")
    mackerel.step(50)
    group = ecosim.SmeltIBM(group_index=1, n_groups=3)
    group.initialize_from_ecosim(2.0, {}, n_super_individuals=20)
    studies = surface.small_studies()
    projection = sp.Projection(SAVED / "fit-stock", replicates=2)
    projection.advance(f=0.3)
    return {
        "scenario": scenario,
        "model": model,
        "result": model.result(),
        "result-with-maps": mackerel.result(),
        "study-ensemble": studies["ensemble"],
        "study-calibrate": studies["calibrate-rejection"],
        "study-fit": studies["fit-stock"],
        "study-evaluate": studies["evaluate"],
        "study-advise": sp.Study.load(SAVED / "advise"),
        "projection": projection,
        "life-history": sp.life_history("sardine"),
        "smelt-group": group,
        "error": sp.InputError("a message"),
    }


def main():
    if FOLDER.exists():
        sys.exit(f"{FOLDER} exists, and is never written again. Raise FORMAT_VERSION.")
    pickles = {name: lzma.compress(pickle.dumps(item)) for name, item in samples().items()}
    FOLDER.mkdir()
    for name, packed in pickles.items():
        (FOLDER / f"{name}.pickle.xz").write_bytes(packed)


if __name__ == "__main__":
    main()

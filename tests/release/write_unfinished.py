"""Write a run and a study that were cut short, once for each format version.

Every later release must resume them, so they are never written again.
"""

import sys
from contextlib import suppress
from pathlib import Path
from unittest import mock

import spelagent as sp
from spelagent.base.versions import FORMAT_VERSION
from spelagent.folder_run import FolderRun, StoppedError
from spelagent.studies.execution.journal import Journal

FOLDER = Path(__file__).with_name(f"unfinished-{FORMAT_VERSION}")
FEW = {"egg_masses": 2, "juveniles": 3, "adults": 3}
SHORT = {"years": 1, "spin_up.years": 0, "initial": FEW}
ENSEMBLE = {"vary": {"forcing.fishing.scale": [1, 2]}, "replicates": 4, "workers": 1}
ADVICE = {"blim": 50_000, "f_msy": 0.3, "replicates": 2, "workers": 1}
SAVED_MEMBERS = 6


def scenario():
    return sp.Scenario.load("adriatic-sardine").replace(SHORT)


def fit_beside(folder):
    return Path(__file__).with_name(folder.name.replace("unfinished", "format")) / "fit-stock"


def main():
    if FOLDER.exists():
        sys.exit(f"{FOLDER} exists, and is never written again.")

    def add(self, outcomes, real=Journal.add):
        real(self, outcomes)
        if len(self._unwritten) + len(self.finished) >= SAVED_MEMBERS:
            raise KeyboardInterrupt

    stops = (StoppedError, KeyboardInterrupt)
    with suppress(*stops):
        FolderRun(scenario(), FOLDER / "run", checkpoint_every=0.02, should_stop=lambda: True)()
    with suppress(*stops), mock.patch.object(Journal, "add", add):
        sp.ensemble(scenario(), **ENSEMBLE, out=FOLDER / "ensemble")
    with suppress(*stops), mock.patch.object(Journal, "end_batch", side_effect=KeyboardInterrupt):
        sp.advise(fit_beside(FOLDER), **ADVICE, out=FOLDER / "advise")


if __name__ == "__main__":
    main()

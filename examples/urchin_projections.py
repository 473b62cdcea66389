"""How likely are Kerguelen's sea urchins to die out under each projection and sensitivity?

The projections' offsets are provisional, and the model is a reconstruction: see its manual page.
"""

import argparse

import pandas as pd

import spelagent as sp

CLIMATE = ["options.projection", "options.drivers"]
SENSITIVITY = "options.sensitivity"
RUN_IN_YEARS = 10


def run_grid(replicates: int, years: int) -> sp.Study:
    climates = [("present", "both")] + [
        (projection, drivers)
        for projection in ("rcp26", "rcp85")
        for drivers in ("food", "temperature", "both")
    ]
    return sp.ensemble(
        sp.Scenario.load("kerguelen-urchin").replace({"years": years}),
        designs=pd.DataFrame(climates, columns=CLIMATE),
        vary={SENSITIVITY: ["resistant", "intermediate", "vulnerable"]},
        replicates=replicates,
        progress=True,
    )


def outlook(study: sp.Study) -> pd.DataFrame:
    """Return a row for each treatment."""
    keys, members, annual = [*CLIMATE, SENSITIVITY], study.members, study.annual
    settled = annual[annual["year"] > annual["year"].min() + RUN_IN_YEARS]
    chance = members.groupby(keys, sort=False)["died_out"].mean()
    table = chance.to_frame("chance of extinction")
    table["median years to it"] = members[members["died_out"]].groupby(keys)["years_run"].median()
    table["density while alive"] = settled.groupby(keys)["density"].mean()
    return table.rename_axis(["projection", "drivers", "sensitivity"])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replicates", type=int, default=20)
    parser.add_argument("--years", type=int, default=210)
    arguments = parser.parse_args()
    table = outlook(run_grid(arguments.replicates, arguments.years))
    print(table.to_string(na_rep="–", float_format="{:.2f}".format))

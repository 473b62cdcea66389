"""How does fishing one species move the other, and at what diet overlap is one excluded?"""

import argparse

import pandas as pd

import spelagent as sp

SARDINE_F, ANCHOVY_F = (f"stocks.{name}.forcing.fishing.scale" for name in ("sardine", "anchovy"))
OVERLAPS = [0, 0.25, 0.5, 0.6, 0.7, 0.75, 0.8, 0.85, 0.9, 1]
LAST_YEARS = 20


def recent_means(study: sp.Study, keys: list[str], columns: list[str]) -> pd.DataFrame:
    """Return a row for each treatment, in thousand tonnes."""
    annual = study.annual
    recent = annual[annual["year"] > annual["year"].max() - LAST_YEARS]
    return recent.pivot_table(columns, keys, "species", observed=True) / 1000


def fishing_one_species(scenario: sp.Scenario) -> pd.DataFrame:
    scales = [(0, 0), (1, 0), (2, 0), (0, 1), (0, 2), (1, 1)]
    designs = pd.DataFrame(scales, columns=[SARDINE_F, ANCHOVY_F])
    study = sp.ensemble(scenario, designs=designs, progress=True)
    means = recent_means(study, [SARDINE_F, ANCHOVY_F], ["biomass", "catch"])
    return means.rename_axis(["sardine F ×", "anchovy F ×"])


def rising_overlap(scenario: sp.Scenario, overlaps: list[float]) -> pd.DataFrame:
    designs = pd.DataFrame({SARDINE_F: [0, 1], ANCHOVY_F: [0, 1]})
    study = sp.ensemble(scenario, designs=designs, vary={"diet_overlap": overlaps}, progress=True)
    means = recent_means(study, [SARDINE_F, "diet_overlap"], ["biomass"])
    return means.rename_axis(["F ×", "overlap"])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--years", type=int, default=160)
    parser.add_argument("--spin-up", type=int, default=40)
    parser.add_argument("--overlaps", type=float, nargs="+", default=OVERLAPS)
    arguments = parser.parse_args()
    changes = {"years": arguments.years, "spin_up.years": arguments.spin_up}
    community = sp.Scenario.load("adriatic-community").replace(changes)
    print("Thousand tonnes, as means of the last years")
    for table in (fishing_one_species(community), rising_overlap(community, arguments.overlaps)):
        print(table.to_string(float_format="{:.1f}".format), end="\n\n")

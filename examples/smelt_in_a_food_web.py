"""How a small invented food web responds when the sea warms by 3 °C after ten years.

Needs `pip install ".[ecosim]"`. It writes smelt_in_a_food_web.png.
"""

import numpy as np
import pypath

from spelagent.ecosim import SmeltIBM, attach

names = ["Phytoplankton", "Zooplankton", "Benthos", "Smelt", "Pikeperch", "Detritus", "Fleet"]
web = pypath.create_rpath_params(names, [1, 0, 0, 0, 0, 2, 3])
web.model.loc[:5, "Biomass"] = [20, 6, 10, 2, 0.5, 100]  # [t/km²]
web.model.loc[:4, "PB"] = [10, 5, 2, 1, 0.5]  # [1/y]
web.model.loc[1:4, "QB"] = [18, 8, 7, 3]  # [1/y]
web.model.loc[:5, "BioAcc"] = 0.0
web.model.loc[:5, "Unassim"] = [0, 0.2, 0.2, 0.2, 0.2, 0]
web.model.loc[:5, "Detritus"] = [1, 1, 1, 1, 1, 0]
web.model.loc[3:4, "Fleet"] = [0.4, 0.1]  # landings [t/km²/y]
web.diet.loc[[0, 5], "Zooplankton"] = [0.9, 0.1]
web.diet.loc[[0, 5], "Benthos"] = [0.2, 0.8]
web.diet.loc[[1, 2], "Smelt"] = [0.7, 0.3]
web.diet.loc[[3, 2], "Pikeperch"] = [0.6, 0.4]
scenario = pypath.rsim_scenario(pypath.rpath(web), web, range(2000, 2025))


def temperature(years):
    return 9 - 8 * np.cos(2 * np.pi * (years - 45 / 365)) + (3 if years > 10 else 0)


smelt = SmeltIBM(names.index("Smelt") + 1, len(names), temperature=temperature)
attach(scenario, smelt)
output = pypath.rsim_run(scenario, method="RK4")

before, after = output.annual_Biomass[9, 1:], output.annual_Biomass[-1, 1:]
for group in range(1, 5):
    print(f"{names[group]:<12} {before[group]:5.2f} -> {after[group]:5.2f} t/km2")
smelt.result().plot().savefig("smelt_in_a_food_web.png", dpi=120)

import numpy as np
import pandas as pd
import pytest

import spelagent as sp
from condition.basins import scenario
from condition.twin import Twin

SMALL_PILCHARD = {"parameters.low_capacity.volume_litres": 150, "initial.adults": 16}
SMALL_SEABREAM = {
    "parameters.low_capacity.volume_litres": 20_000,
    "initial.adults": 12,
    "parameters.E_Hp": 30_000,
    "parameters.natural_mortality.juveniles": 3.0,
    "parameters.sex_change.age": 400,
}
# Each case must meet the events that it is there for.
CASES = {
    "pilchard": ("pilchard", SMALL_PILCHARD, ["deaths_starved", "deaths_fished", "empty_masses"]),
    "few males, winter season, chemostat": (
        "pilchard",
        SMALL_PILCHARD
        | {
            "options.food_supply": "chemostat",
            "parameters.females_per_male": 1,
            "parameters.female_share": 0.7,
            "parameters.spawning_start": 340,
            "parameters.spawning_end": 50,
        },
        ["unpaired"],
    ),
    "seabream": ("seabream", SMALL_SEABREAM, ["sex_changes", "juvenile_deaths_natural"]),
}


@pytest.mark.parametrize(("species", "changes", "events"), CASES.values(), ids=CASES)
def test_every_output_of_every_day_equals_the_twins(species, changes, events):
    temperature = 19 + 2 * np.sin(np.arange(3 * 365) / 58)
    changes = changes | {"forcing.temperature": temperature, "forcing.fishing": 0.5}
    changes |= {"output.agents_every": 1, "output.agent_columns": ["fate"]}
    model = sp.Model(scenario(species, changes))
    twin = Twin(model)
    model.step(len(temperature))
    result = model.result()
    ours = result.series.drop(columns=["date", "temperature"])

    deaths = {date: {} for date in result.series["date"]}
    for dead in result.agents.query("fate in ['natural', 'fished']").itertuples():
        deaths[dead.date][dead.id] = dead.fate
    rows = list(map(twin.live_a_day, temperature, deaths.values()))
    expected = pd.DataFrame([dict.fromkeys(ours, 0) | row for row in rows])
    assert (expected[[*events, "recruits", "age_at_puberty"]].sum() > 0).all()
    pd.testing.assert_frame_equal(ours, expected[ours.columns].astype(float), rtol=1e-7, atol=0)

    fish = model.agents.to_frame().query("stage != 'egg'").sort_values("id")
    twins = sorted((each for each in twin.fish if each.stage != "egg"), key=lambda each: each.id)
    assert list(zip(fish["id"], fish["age"], fish["sex"], fish["seasons"], strict=True)) == [
        (each.id, each.age, each.sex, each.seasons) for each in twins
    ]

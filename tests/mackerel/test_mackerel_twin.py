"""The engine against the twin, which carries its own state from the first step to the last."""

import numpy as np
import pandas as pd

import spelagent as sp
from mackerel.twin import School, Twin
from spelagent.models.mackerel.drivers import atlas_temperature, stand_in_bloom
from spelagent.models.mackerel.grid import areas, load_grid

GRID = load_grid()
FISHING = np.linspace(0.02, 0.5, 13)
STATE = ["count", "length", "weight", "gonad_weight", "age", "batches_spawned", "length_at_puberty"]
TOTALS = ["catch", "eggs_spawned"]
TOTALS += [f"deaths_{cause}" for cause in ("natural", "fished", "starved", "predation", "removed")]


def held_at(step):
    """Return the forcing that replaces the built-in maps."""
    # In water this cold spawners stay, so a step ends with them in the cell where they paid.
    if step % 73 in (15, 18, 21):
        return {"temperature": 7.5}
    return {"food": 0.3} if step >= 100 else {}  # a famine from the second summer on


def test_every_school_follows_the_twin_through_plenty_and_famine(built_in):
    changes = {
        "options.n_cohort": 10,
        "initial.recruits": [],
        "initial.numbers_at_age": [1e9] * 4 + [0] * 10 + [1e8],
        "forcing.fishing": FISHING.tolist(),
    }
    model = sp.Model(built_in.replace(changes))
    founders = [
        School(row.id, row.stage, row.count, row.length, row.weight, row.reserve / 1000, row.age)
        for row in model.agents.to_frame().itertuples()
    ]
    twin = Twin(founders, FISHING, areas(GRID)["spawning"], model.scenario["seed"])

    totals = []
    for step in range(175):
        held = held_at(step)
        model.step(**held)
        ours = model.agents.to_frame()
        cells = GRID.cell_at(ours["x"], ours["y"])
        places = dict(zip(ours["id"], zip(cells, ours["speed"], strict=True), strict=True))
        maps = {"temperature": atlas_temperature()[step % 73], "food": stand_in_bloom()[step % 73]}
        maps |= {name: np.full(len(GRID), value) for name, value in held.items()}
        totals.append(twin.take_step(places, **maps))

        twins = pd.DataFrame(map(vars, twin.schools))
        assert ours["id"].tolist() == twins["id"].tolist()
        assert ours["stage"].tolist() == twins["stage"].tolist()
        np.testing.assert_allclose(ours[STATE], twins[STATE], rtol=1e-8)
        np.testing.assert_allclose(ours["reserve"] / 1000, twins["reserve"], rtol=1e-8, atol=1e-8)
        realised = twins["eggs_released"] / twins["potential_fecundity"]
        np.testing.assert_allclose(ours["realised_fecundity"], realised, rtol=1e-8)

    expected = pd.DataFrame(totals).fillna(0)
    assert (expected[[*TOTALS, "short_instalments"]].sum() > 0).all()
    np.testing.assert_allclose(model.result().series[TOTALS], expected[TOTALS], rtol=1e-8)

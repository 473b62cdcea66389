import pytest

import spelagent as sp


@pytest.fixture(scope="session")
def baltic():
    return sp.Scenario.load("baltic-smelt").replace({"years": 4, "initial.n_agents": 100})


@pytest.fixture(scope="session")
def patchy(baltic):
    patches = {"count": 3, "habitat": [0.2, 0.5, 1], "food": [1, 2, 3], "predators": [3, 0, 1]}
    return baltic.replace({"patches": patches, "initial.n_agents": 300})

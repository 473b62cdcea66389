import pytest

import spelagent as sp


@pytest.fixture(scope="session")
def built_in():
    return sp.Scenario.load("northeast-atlantic-mackerel")


@pytest.fixture(scope="session")
def short(built_in):
    """One year of forced recruits and two free ones."""
    return built_in.replace({"years": 3, "initial.recruits": [3e9]})


@pytest.fixture(scope="session")
def short_result(short):
    return sp.run(short)

import pandas as pd
import pytest

import spelagent as sp
from spelagent.studies.stock_fit.examples import EXAMPLE


@pytest.fixture(scope="session")
def fit():
    """The whole simulated example, without the test of its forecasts."""
    return sp.fit_stock("example", skill=False)


@pytest.fixture
def table():
    """Its first ten years."""
    return pd.read_csv(EXAMPLE).query("year <= 2000").copy()

"""Series whose times change their form, or are damaged in places."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from spelagent import InputError, InputWarning

pytestmark = pytest.mark.filterwarnings("ignore:numpy.ndarray size changed")

MONTHS = pd.period_range("1998-01", "2003-12", freq="M")
WARMTH = [10.0 + month.month + (month.year - 1998) / 10 for month in MONTHS]
OF_2002 = WARMTH[48:60]
MONTHLY = {"start": "2002-01-01", "steps": 12, "per_year": 12}
FORMS = {
    "middles": [f"{m.year + (m.month - 0.5) / 12:.5f}" for m in MONTHS],
    "twelfths": [f"{m.year + (m.month - 1) / 12:.3f}" for m in MONTHS],
    "firsts": [f"{m}-01" for m in MONTHS],
    "lasts": [f"{m}-{m.days_in_month}" for m in MONTHS],
    "excel": [str((m.start_time - pd.Timestamp("1899-12-30")).days) for m in MONTHS],
}


def table(times, values=WARMTH):
    return "time,T\n" + "".join(f"{t},{value}\n" for t, value in zip(times, values, strict=True))


@pytest.mark.parametrize(
    ("form", "in_1999"),
    [
        ("middles", ["1999.00000"] * 12),
        ("middles", ["1999.04167", "1999.06", "0"]),
        ("twelfths", [f"1999.{month:02}" for month in range(1, 13)]),
        ("twelfths", ["-999", "NA", "9999"]),
        ("firsts", [f"1999-01-{month:02}" for month in range(1, 13)]),
        ("lasts", ["1999-01-30", "1999-01-31", "1999-02-31"]),
        ("excel", ["36161", "36162", "0"]),
    ],
)
def test_damaged_times_harm_only_a_run_that_needs_them(resolved, form, in_1999):
    times = FORMS[form].copy()
    times[12 : 12 + len(in_1999)] = in_1999
    assert resolved(text=table(times), **MONTHLY).values[:12, 0].tolist() == OF_2002
    with pytest.raises(InputError, match=r"line 1[4-6]\b"):
        resolved(text=table(times), start="1998-01-01", steps=6 * 365)


def test_a_series_that_turns_daily_is_read_as_the_run_finds_it(resolved):
    days = pd.date_range("2004-01-01", "2005-12-31").strftime("%Y-%m-%d")
    text = table([*FORMS["lasts"], *days], [*WARMTH, *(10 + np.arange(len(days)) % 7)])
    assert resolved(text=text, **MONTHLY).values[:12, 0].tolist() == OF_2002
    leap_year = resolved(text=text, **MONTHLY | {"start": "2000-01-01"})
    assert leap_year.values[:12, 0].tolist() == WARMTH[24:36]
    assert resolved(text=text, start="2004-01-01", steps=365).values[:3, 0].tolist() == [10, 11, 12]


def test_a_yearly_series_with_a_mistyped_date(resolved):
    times = [f"{year}-07-01" for year in range(1990, 2005)]
    times[3] = "1992-01-07"
    fishing = resolved("fishing", table(times, np.arange(15) / 10), start="2002-01-01", steps=365)
    assert set(fishing.values[:365, 0]) == {1.2}


@pytest.mark.parametrize("step", [28, 30])
def test_even_steps_of_about_a_month_keep_their_days(resolved, step):
    days = pd.date_range("2001-01-01", periods=30, freq=f"{step}D").strftime("%Y-%m-%d")
    with pytest.warns(InputWarning, match="missing days"):
        forcing = resolved(text=table(days, range(30)), steps=365, max_gap_days=31)
    assert forcing.values[::step, 0][:12].tolist() == list(range(12))


@pytest.fixture
def archive(tmp_path):
    """Saves one more file, and returns the pattern of them all."""

    def save(times, values, **attributes):
        data = xr.Dataset({"sst": ("time", values)}, {"time": ("time", times, attributes)})
        data.to_netcdf(tmp_path / f"sst_{len(list(tmp_path.iterdir())):03}.nc")
        return str(tmp_path / "sst_*.nc")

    return save


def test_monthly_files_that_change_their_calendar_and_their_day(resolved, archive):
    for month, value in zip(MONTHS[48:60], OF_2002, strict=True):
        if month.month <= 4:
            source = archive([14], [value], units=f"days since {month}-01", calendar="gregorian")
        elif month.month <= 9:
            source = archive([0], [value], units=f"minutes since {month}-01", calendar="360_day")
        else:
            source = archive([20020001.5 + 100 * month.month], [value], units="day as %Y%m%d.%f")
    assert resolved(source=source, **MONTHLY).values[:, 0].tolist() == OF_2002


def test_daily_files_keep_each_its_own_calendar(resolved, archive):
    archive(range(360), 10 + np.arange(360) / 36, units="days since 2003-01-01", calendar="360_day")
    alone = resolved(
        source=archive(range(360), [20.0] * 360, units="days since 2002-01-01", calendar="360_day"),
        start="2003-01-01",
        steps=365,
    )
    leap_year = 10 + np.arange(366) / 100
    source = archive(range(366), leap_year, units="days since 2004-01-01")
    values = resolved(source=source, start="2003-01-01", steps=730).values[:, 0]
    assert values[:365] == pytest.approx(alone.values[:, 0])
    assert values[365:] == pytest.approx(np.delete(leap_year, 59))


def test_counted_times_cannot_join_dated_ones(resolved, archive):
    archive([0, 1], [10.0, 11.0], units="days since 2001-01-01")
    with pytest.raises(InputError, match="times in 'days' are not all dates"):
        resolved(source=archive([0, 1], [12.0, 13.0], units="days"))

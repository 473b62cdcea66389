"""A table written in any mixture of dialects reads back as the same numbers."""

import csv
import datetime
import io

import numpy as np
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st

ITALIAN = "gen feb mar apr mag giu lug ago set ott nov dic".split()  # noqa: SIM905
FRENCH = "janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc.".split()  # noqa: SIM905
DATE_FORMS = [
    lambda day: {"date": f"{day}"},
    lambda day: {"time": f"{day}T12:00:00Z"},
    lambda day: {"Date": f"{day} 00:00:00"},
    lambda day: {"data": f"{day:%d/%m/%Y}"},
    lambda day: {"DATE": f"{day.month}/{day.day}/{day.year}"},
    lambda day: {"datum": f"{day:%d.%m.%Y}"},
    lambda day: {"date": f"{day:%Y%m%d}"},
    lambda day: {"giorno": f"{day.day}-{ITALIAN[day.month - 1]}-{day.year}"},
    lambda day: {"jour": f"{day.day} {FRENCH[day.month - 1]} {day.year}"},
    lambda day: {"date": str((day - datetime.date(1899, 12, 30)).days)},
    lambda day: {"year": str(day.year), "month": str(day.month), "day": str(day.day)},
    lambda day: {"año": str(day.year), "doy": f"{day:%j}"},
]
DIALECTS = st.fixed_dictionaries(
    {
        "separator": st.sampled_from([",", ";", "\t", "|", " "]),
        "decimal": st.sampled_from(".,"),
        "digits": st.sampled_from([".2f", ".4f", ".3e", ".3E", "g"]),
        "quoting": st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
        "newline": st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
        "encoding": st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
        "above": st.sampled_from(["", "Mar Adriatico, località 17\n\n", "# a; b, c\n# 2020\n"]),
        "below": st.sampled_from(["", "\n", "Source: a survey\n"]),
    }
)
LIMITS = settings(
    phases=[Phase.generate],
    max_examples=150,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)


def write(path, rows, dialect):
    def spell(cell):
        if isinstance(cell, float):
            return format(cell, dialect["digits"]).replace(".", dialect["decimal"])
        return cell

    body = io.StringIO()
    options = {"delimiter": dialect["separator"], "quoting": dialect["quoting"]}
    csv.writer(body, lineterminator="\n", **options).writerows(map(spell, row) for row in rows)
    text = dialect["above"] + body.getvalue() + dialect["below"]
    path.write_bytes(text.replace("\n", dialect["newline"]).encode(dialect["encoding"]))
    return path


@LIMITS
@given(
    dialect=DIALECTS,
    form=st.sampled_from(DATE_FORMS),
    start=st.dates(datetime.date(1950, 1, 1), datetime.date(2100, 1, 1)),
    seed=st.integers(0, 999),
    has_units=st.booleans(),
    is_shuffled=st.booleans(),
)
def test_daily_series(resolved, tmp_path, dialect, form, start, seed, has_units, is_shuffled):
    random = np.random.default_rng(seed)
    days = [start + datetime.timedelta(count) for count in range(40)]
    values = (random.integers(-150, 3000, len(days)) / 100).tolist()
    rows = [[*form(day).values(), value, 38.5] for day, value in zip(days, values, strict=True)]
    if is_shuffled:
        random.shuffle(rows)
    units = [["-"] * len(form(start)) + ["°C", "psu"]] * has_units
    path = write(tmp_path / "t.csv", [[*form(start), "Temp", "sal"], *units, *rows], dialect)

    kept = {day: x for day, x in zip(days, values, strict=True) if (day.month, day.day) != (2, 29)}
    forcing = resolved(source=path, column="temp", start=str(min(kept)), steps=len(kept))
    assert forcing.values[:, 0].tolist() == list(kept.values())


@LIMITS
@given(
    dialect=DIALECTS,
    shape=st.sampled_from(["years down", "ages down", "long"]),
    label=st.sampled_from(["{}", "age{}", "Age {}", "X{}"]),
    plus=st.sampled_from(["", "+"]),
    count=st.integers(1, 12),
    seed=st.integers(0, 999),
)
def test_years_by_ages(resolved, tmp_path, dialect, shape, label, plus, count, seed):
    rates = (np.random.default_rng(seed).integers(0, 300, (count, 5)) / 100).tolist()
    years = [str(2001 + year) for year in range(count)]
    ages = [label.format(age) + plus * (age == 4) for age in range(5)]
    rows = [["year", *ages], *([year, *row] for year, row in zip(years, rates, strict=True))]
    if shape == "long":
        rows = [["age", "year", "season", "data"]] + [
            [age, row[0], "all", rate]
            for row in rows[1:]
            for age, rate in zip(ages, row[1:], strict=True)
        ]
    elif shape == "ages down":
        rows = list(zip(["age", *ages], *rows[1:], strict=True))
    forcing = resolved("fishing", source=write(tmp_path / "f.csv", rows, dialect), per_year=12)
    assert forcing.values[::12].tolist() == rates

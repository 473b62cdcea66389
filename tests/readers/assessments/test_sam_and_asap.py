"""The saved results of SAM and ASAP, and those of the programs that are only named."""

import gzip

import numpy as np
import pytest
from scipy.special import logit

import spelagent as sp
from readers.assessments.made_up import (
    AGES,
    CATCH,
    SLOTS,
    SSB,
    YEARS,
    as_r,
    assert_is_the_stock,
    flstock,
    r_numbers,
    r_texts,
    read,
    read_assessment,
    save_r,
)
from readers.damage import assert_only_input_errors
from spelagent import InputError

N, F, M = SLOTS["stock.n"], SLOTS["harvest"], SLOTS["m"]
FBAR = F[:, 1:3].mean(axis=1)
ERRORS = np.linspace(0.05, 0.12, len(YEARS))
SHARE = np.array([0, 0.25, 0.5, 0.5])  # of F, that a second fleet has
HEAVIER = SLOTS["catch.wt"] * (1 + 0.2 * (1 - SHARE))  # its weights
LIGHTER = SLOTS["catch.wt"] * (1 - 0.2 * SHARE)  # the first fleet's


def observations(*catches):
    """Return SAM's long form of the fleets' catches, and of a survey after them."""
    rows = [
        (year, fleet, age, np.log(table[y, a]) if table[y, a] else np.nan)
        for fleet, table in enumerate([*catches, N], 1)
        for y, year in enumerate(YEARS)
        for a, age in enumerate(AGES)
    ]
    return {"aux": np.array(rows)[:, :3], "logobs": np.array(rows)[:, 3]}


def sam(data=(), conf=(), pl=(), ssb=SSB):
    names = r_texts(*np.repeat(["logR", "logssb", "logfbar"], len(YEARS)))
    tables = {"natMor": "m", "stockMeanWeight": "stock.wt", "catchMeanWeight": "catch.wt"}
    tables |= {"propMat": "mat", "propF": "harvest.spwn", "propM": "m.spwn"}
    own = {name: SLOTS[slot] for name, slot in tables.items()} | observations(SLOTS["catch.n"])
    ages = {"minAge": 1, "maxAge": 4, "maxAgePlusGroup": [1, 0], "fbarRange": [2, 3]}
    return as_r(
        {
            "sdrep": {
                "value": r_numbers(np.log([N[:, 0], ssb, FBAR]).ravel(), names=names),
                "sd": np.concatenate([3 * ERRORS, ERRORS, 2 * ERRORS]),
            },
            "pl": {"logN": np.log(N).T, "logF": np.log(F).T[::-1]} | dict(pl),
            "data": {"years": YEARS, "fleetTypes": [0, 2]} | own | dict(data),
            "conf": ages | {"keyLogFsta": [[3, 2, 1, 0], [-1] * 4]} | dict(conf),
        }
    )


def asap(options=(), **changes):
    def text(value):
        if isinstance(value, dict):
            return "list(\n" + ",\n".join(f"{x} = {text(value[x])}" for x in value) + ")"
        numbers = "c(" + ", ".join(f"{x:.9e}" for x in np.ravel(value, order="F")) + ")"
        is_table = np.ndim(value) == 2
        return f"structure({numbers}, .Dim = c{np.shape(value)})" if is_table else numbers

    usual = {"isfecund": 0, "frac.yr.spawn": 0.25, "Freport.wtopt": 1}
    weights = {"WAA.catch.fleet1": LIGHTER, "WAA.discard.fleet1": HEAVIER}
    rates = {"FAA.directed.fleet1": F * (1 - SHARE), "FAA.discarded.fleet1": F * SHARE}
    result = {
        "parms": {"styr": YEARS[0], "endyr": YEARS[-1], "nages": 4, "nfleets": 1},
        "options": usual | {"Freport.agemin": 2, "Freport.agemax": 3} | dict(options),
        "WAA.mats": weights | {"WAA.ssb": SLOTS["stock.wt"], "WAA.jan1": 0.5 * LIGHTER},
        "fleet.FAA": rates,
        **{"N.age": N, "F.age": F, "M.age": M, "maturity": SLOTS["mat"], "F.report": FBAR},
        **{"catch.obs": [0.7 * CATCH], "discard.obs": [0.3 * CATCH], "SSB": ASAP_SSB},
    }
    return f"### Written for a test\n{text(result | changes)}\n"


ASAP_SSB = (N * SLOTS["stock.wt"] * SLOTS["mat"] * np.exp(-0.25 * (F + M))).sum(axis=1)


def codes(stock):
    return {note.code for note in stock._notes} - {"units-unstated"}


@pytest.fixture
def saved(tmp_path):
    return lambda content: save_r(tmp_path / "model.RData", content)


@pytest.fixture
def written(tmp_path):
    def write(text):
        (path := tmp_path / "run.rdat").write_text(text)
        return path

    return write


def test_a_sam_fit_alone_or_among_other_objects(saved):
    for content in (sam(), {"x": r_numbers([1]), "fit": sam()}):
        stock = read(path := saved(content))
        assert_is_the_stock(stock)
        assert (stock.fbar, stock.plus_group, stock.files) == ((2, 3), 4, (path,))
        assert not codes(stock)
        assert (stock.start_error, stock.until(2001).start_error) == (0.12, 0.05)
    assert read(path, name="Sprat").name == "Sprat"
    assert_is_the_stock(read(path.parent))
    (path.parent / "run").mkdir()
    path.rename(path.parent / "run" / path.name)
    assert_is_the_stock(read(path.parent))


def test_sams_fleets_are_summed_and_their_weights_count_by_catch(saved):
    caught = SLOTS["catch.n"]
    data = {"fleetTypes": [0, 0, 2], "sampleTimesStart": [0, 0.5, 0], "sampleTimesEnd": [1, 1, 0]}
    data |= observations(caught * (1 - SHARE), caught * SHARE)
    data["catchMeanWeight"] = np.dstack([LIGHTER, HEAVIER])
    data["propF"] = np.dstack([0.2 / (1 - SHARE) + 0 * F, 0 * F])
    rates = np.hstack([F * (1 - SHARE), 2 * (F * SHARE)[:, 1:]])  # the second fishes half the year
    keys = [[0, 1, 2, 3], [-1, 4, 5, 6], [-1] * 4]
    stock = read(saved(sam(data, {"keyLogFsta": keys}, {"logF": np.log(rates).T})))
    assert_is_the_stock(stock)
    assert not codes(stock)


def test_sams_estimates_replace_the_data_that_they_smooth(saved):
    def longer(table):
        return np.vstack([table, 2 * table[:3]])

    pl = {"logSW": longer(np.log(SLOTS["stock.wt"])), "logNM": longer(np.log(M))}
    pl["logCW"] = longer(np.log(SLOTS["catch.wt"]))[:, :, None]
    pl["logitMO"] = longer(logit(SLOTS["mat"].clip(1e-12, 1 - 1e-12)))
    data = dict.fromkeys(["stockMeanWeight", "catchMeanWeight", "propMat", "natMor"], 0.5 + 0 * F)
    conf = dict.fromkeys(["stockWeightModel", "catchWeightModel", "matureModel"], 1)
    assert_is_the_stock(read(saved(sam(data, conf | {"mortalityModel": 1}, pl))))


def test_the_files_own_ssb_is_checked_in_every_year(saved, written):
    off = 1 + 0.01 * (YEARS == 2004)
    for path in (saved(sam(ssb=SSB * off)), written(asap(SSB=ASAP_SSB * off))):
        assert any("SSB" in note and "2004" in note for note in read(path).notes)


def test_one_of_several_fits_is_chosen_by_name(saved):
    other = sam({"natMor": 2 * M})
    path = saved({"fit": sam(), "retro": as_r({"1": other})})
    with pytest.raises(InputError, match=r"one of: fit, retro\$1"):
        read(path)
    assert_is_the_stock(read(path, name="fit"))
    stock = read(saved({"fit": other, "stock": flstock()}))
    assert_is_the_stock(stock)
    assert "set name, as to fit" in stock.notes[0]


@pytest.mark.parametrize(
    ("fit", "message"),
    [
        (sam({"natMor": M[:, :3]}), r"data\$natMor has 24 values as 8 × 3"),
        (sam(conf={"keyLogFsta": [[0, 1, 2, 4], [-1] * 4]}), "keyLogFsta does not fit"),
        (sam(conf={"matureModel": 1}), r"pl\$logitMO is absent"),
    ],
    ids=["shape", "key", "absent"],
)
def test_a_fault_in_a_sam_fit_is_named(saved, fit, message):
    with pytest.raises(InputError, match=message):
        read(saved(fit))


def test_asap_with_discards(written):
    stock = read(written(asap()))
    np.testing.assert_allclose(stock.numbers, 1000 * N)
    np.testing.assert_allclose(stock.ssb(), ASAP_SSB)
    np.testing.assert_allclose([stock.catch, stock.baranov_catch()], [CATCH, CATCH])
    assert (stock.fbar, stock.plus_group, stock.start_error) == ((2, 3), 4, None)
    assert not codes(stock)


def test_asaps_other_measures_are_not_taken_for_ours(written):
    weighted = asap({"Freport.wtopt": 2}, **{"F.report": 0.9 * FBAR})
    assert codes(read(written(weighted))) == {"reported-f-is-not-fbar"}
    with pytest.raises(InputError, match="fecundity in place of maturity"):
        read(written(asap({"isfecund": 1})))


def test_a_folders_fit_is_found_among_other_r_files(tmp_path):
    for folder in ("data", "model"):
        (tmp_path / folder).mkdir()
    save_r(tmp_path / "data/data.RData", {"stock": flstock({"stock.n": np.nan * N})})
    save_r(tmp_path / "model/residuals.RData", {"x": r_numbers([1])})
    fit = save_r(tmp_path / "model/fit.RData", sam())
    assert read(tmp_path).files == (fit,)
    (tmp_path / "model/last.RData").write_bytes(fit.read_bytes()[:200])
    with pytest.raises(InputError, match=r"one of: model.fit\.RData, model.last\.RData\.$"):
        read(tmp_path)


def test_guessed_units_are_not_said_to_be_checked(saved):
    assert "would change the fish's size or all tonnages" in read(saved(sam())).notes[0]
    for stated, said in (
        ({"catch": "t"}, "would change the fish's size, but not the SSB"),
        ({"catch": "t", "stock.wt": "kg"}, "follows from the units that it states"),
    ):
        units = dict.fromkeys([*SLOTS, "catch"], "NA") | stated
        assert said in read(saved(flstock(units=units))).notes[0]


def test_other_programs_are_named_with_the_r_that_makes_a_table(saved, written):
    wham = as_r({"rep": {"NAA": N, "MAA": M}})
    with pytest.raises(InputError, match=r'(?s)of WHAM.*mget\(load\(.*\[\["m1"\]\].*write.csv'):
        read(saved({"m1": wham}))
    with pytest.raises(InputError, match=r"(?s)of BAM.*fit <- dget\(.*write.csv"):
        read(written("list(t.series = list(year = 1:3), a.series = list(age = 1:2))"))
    with pytest.raises(InputError, match=r"(?s)of smsR.*--fbar.*readRDS.*write.csv"):
        read(saved(as_r({"reps": {"value": N}, "dat": {"nseason": 2}})))


def test_damaged_results(tmp_path, saved):
    for data in (gzip.decompress(saved(sam()).read_bytes()), asap().encode()):
        assert_only_input_errors(read_assessment, tmp_path / "result", data, 400)


@pytest.mark.parametrize(
    ("file", "ssb", "recruits", "fbar"),
    [
        ("sam-north-sea-cod-fit.rds", 69_172, 302_150, 0.5150),
        ("sam-mackerel-fit.RData", 3_561_836, 6_091_067, 0.3028),
        ("ss3-bothnian-herring", 879_936, 22_889_500, 0.1069),
        ("asap3.rdat", 146_062, 8_814, 0.2303),
    ],
)
def test_real_results_match_their_own_figures(real_data, file, ssb, recruits, fbar):
    stock = read(real_data / "assessment-files" / file).until(2010)
    found = stock.ssb()[-1], stock.numbers[-1, 0] / 1000, stock.mean_f()[-1]
    assert found == pytest.approx((ssb, recruits, fbar), rel=3e-4)
    assert codes(stock) <= {"may-be-a-forecast", "reported-catch-differs"}


@pytest.mark.filterwarnings("ignore::spelagent.InputWarning")
def test_a_fit_is_projected_with_its_files_own_start_error(saved, tmp_path):
    season = {"spawning": ("03-15", "06-20"), "temperature": 9, "skill": False}
    sp.fit_stock(saved(sam()), **season, out=(fit := tmp_path / "fit"))
    usual, own, other = (
        sp.Projection(fit, 3, start_error=error).numbers for error in (None, 0.12, 0.2)
    )
    assert (usual == own).all() and (usual != other).any()
    study = sp.evaluate(fit, rules={"none": {"true_f": 0}}, blim=50, years=2, replicates=4)
    assert study.arguments["start_error"] == 0.12
    assert "start-error-from-assessment" in {note.code for note in study._notes}

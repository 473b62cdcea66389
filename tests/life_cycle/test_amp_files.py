import contextlib
import random

import numpy as np
import pytest

from life_cycle.entries import SARDINE, pars_init, pars_init_text, results_mat
from spelagent import InputError
from spelagent.models.life_cycle.derive import derive_species
from spelagent.readers.amp.entry import cautions, primary_parameters, read_amp


def read(path):
    return primary_parameters(read_amp(path))


def test_both_kinds_of_file_give_the_same_parameters(tmp_path):
    values = read(pars_init(tmp_path))
    assert values == read(results_mat(tmp_path))
    assert values["p_Am"] == pytest.approx(554.351, rel=1e-5)
    assert (values["kappa"], values["delta_M"]) == (0.883, 0.1152)
    chemistry = [values[name] for name in ("d_V", "w_E", "mu_E", "wet_to_dry")]
    assert chemistry == pytest.approx([0.2, 23.9, 550_000, 5])


@pytest.mark.parametrize(
    ("ending", "v"),
    [
        ("par.v = 3e-2;", 0.03),
        ("\tpar.v=.03\t % no semicolon", 0.03),
        ("par.v = +3.E-02, free.v = 1", 0.03),
        ("par.v = ... the value follows\n 0.03;", 0.03),
        ("par.v = 3 * 10^-2;", 0.03),
        ("zoom = 2; par.v = par.v * zoom;", 0.0433),
        ("x = y'; par.v = 0.03; z = y';", 0.03),
        ("label.v = 'the fish''s 5%'; par.v = 0.03;", 0.03),
        ("if a, b = 1; end\npar.v = 0.03;", 0.03),
        ("% par.v = 0.03;", 0.02165),
        ("%{\npar.v = 0.03;\n%}", 0.02165),
        ("label.v = 'was; par.v = 0.03;';", 0.02165),
        ("par.v_2 = 0.03; oldpar.v = 0.03; par.other = spline(1, 2);", 0.02165),
    ],
)
def test_matlab_is_read_as_matlab_would(tmp_path, ending, v):
    assert read(pars_init(tmp_path, ending=ending))["v"] == pytest.approx(v)


@pytest.mark.parametrize(
    "ending",
    [
        "par.v = 0,03;",
        "par.v = get_v(2);",
        "par.v = [0.02 0.03];",
        "par.v(2) = 0.03;",
        "par.v = 1/0;",
        "par.v = NaN;",
        "par.v = 2^3^2;",
        "if warm\n par.v = 0.03;\nend",
        "if (warm) par.v = 0.03; end",
    ],
)
def test_a_value_that_needs_matlab_is_refused_with_its_line(tmp_path, ending):
    with pytest.raises(InputError, match=r"line 2[23]: cannot read par\.v"):
        read(pars_init(tmp_path, ending=ending))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_windows_editors(tmp_path, encoding):
    saved = tmp_path / "saved.m"
    saved.write_text("% 20 °C\n" + pars_init_text(), encoding=encoding, newline="\r\n")
    assert read(saved) == read(pars_init(tmp_path))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"model": "ssj"}, "DEB type 'ssj'"),
        ({"E_Hj": None}, "par.E_Hj is missing"),
        ({"p_T": 12}, "par.p_T is 12"),
        ({"T_ref": 20}, "in kelvin"),
        ({"kap": 0}, "par.kap is 0"),
        ({"kap": 1.2}, "'kappa'"),
        ({"p_Am": 100}, "Remove whichever"),
        ({"E_Hp": 1e9}, "stops growing before puberty"),
        ({"E_Hb": 1e6, "E_Hj": 1e7, "E_Hp": 1e8}, "stops growing before birth"),
    ],
)
def test_unusable_entries_are_refused_by_name(tmp_path, changes, message):
    with pytest.raises(InputError, match=message):
        derive_species(read_amp(pars_init(tmp_path, **changes)))


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("mydata_Fish.m", b"data.Li = 20;", "no DEB parameters"),
        ("pars_init_Fish.m", b"par.z = 1;", "does not name one DEB type"),
        ("results_Fish.mat", b"<html>Not found</html>" * 9, "not a binary MATLAB file"),
        ("results_Fish.mat", b"", "not a binary MATLAB file"),
        ("results_Fish.mat", b"MATLAB 7.3".ljust(124) + b"\x00\x02IM", "format 7.3"),
        pytest.param("allStat.mat", b" " * 500_001, "far more than one entry", id="huge"),
    ],
)
def test_other_files_are_refused(tmp_path, name, content, message):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=message):
        read_amp(tmp_path / name)


def test_a_results_file_of_another_type_is_refused_by_name(tmp_path):
    with pytest.raises(InputError, match="DEB type 'abp'"):
        read_amp(results_mat(tmp_path, model="abp"))


def test_damage_that_crashes_scipy_is_refused(tmp_path):
    path = results_mat(tmp_path)
    double, unknown_type = b"\x09\0\0\0\x08\0\0\0", b"\x0a\0\0\0\x08\0\0\0"
    path.write_bytes(path.read_bytes().replace(double, unknown_type))
    with pytest.raises(InputError, match="damaged"):
        read_amp(path)


def test_an_entry_for_several_species_is_refused(tmp_path):
    with pytest.raises(InputError, match="single species"):
        read(results_mat(tmp_path, z=np.array([1.0, 2.0])))


def test_std_has_no_acceleration_even_with_an_E_Hj(tmp_path):
    assert read(pars_init(tmp_path, model="std"))["E_Hj"] == SARDINE["E_Hb"]


def test_p_Am_may_stand_in_for_z(tmp_path):
    assert read(pars_init(tmp_path, z=None, p_Am=500))["p_Am"] == 500


def test_rates_at_another_reference_temperature_describe_the_same_fish(tmp_path):
    warmer = np.exp(8000 / 293.15 - 8000 / 299.15)
    rates = {name: SARDINE[name] * warmer for name in ("v", "p_M", "k_J")}
    at_20 = derive_species(read_amp(pars_init(tmp_path)))
    path = pars_init(tmp_path, T_ref="C2K(26)", h_a=SARDINE["h_a"] * warmer**2, **rates)
    at_26 = derive_species(read_amp(path))
    assert at_26.primary == pytest.approx(at_20.primary)
    assert at_26.life_history == pytest.approx(at_20.life_history)


@pytest.mark.parametrize(
    ("changes", "phrase"),
    [({"T_H": 303}, "T_H"), ({"z_m": 1}, "males"), ({"d_E": 0.3}, "d_E"), ({"E_G": 2350}, "d_V")],
)
def test_what_cannot_be_carried_over_is_named(tmp_path, changes, phrase):
    assert not list(cautions(read_amp(pars_init(tmp_path))))
    (caution,) = cautions(read_amp(pars_init(tmp_path, **changes)))
    assert phrase in caution


def test_a_mangled_script_is_read_or_refused(tmp_path):
    rng, path = random.Random(1), tmp_path / "mangled.m"
    scraps = [*"'\"%;,=()[]{}^*/-.e09\n\0é", "...", "%{\n", "1e999", "if ", "end", "par.z", "C2K("]
    survivors = 0
    for _ in range(300):
        text = pars_init_text()
        for _ in range(rng.randint(1, 8)):
            at = rng.randrange(len(text))
            text = text[:at] + rng.choice(scraps) + text[at + rng.randint(0, 4) :]
        path.write_text(text, encoding="utf-8")
        with contextlib.suppress(InputError):
            survivors += read(path)["p_Am"] > 0
    assert 30 < survivors < 270

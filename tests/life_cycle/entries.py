"""Made-up Add-my-Pet entries, with the sardine's parameters (Donati 2025, Table 4)."""

from scipy.io import savemat

SARDINE = {
    "T_ref": 293.15,
    "T_A": 8000,
    "z": 1.116028,
    "kap_X": 0.8,
    "v": 0.02165,
    "kap": 0.883,
    "kap_R": 0.95,
    "p_M": 438.602,
    "p_T": 0,
    "k_J": 0.002,
    "E_G": 5017.55,
    "E_Hb": 0.01578,
    "E_Hj": 0.18735,
    "E_Hp": 4553.63,
    "h_a": 2e-8,
    "s_G": 0.0001,
    "del_M": 0.1152,
}


def _changed(changes):
    return {name: value for name, value in (SARDINE | changes).items() if value is not None}


def pars_init_text(model="abj", **changes):
    lines = [
        f"par.{name} = {value}; free.{name} = 1; units.{name} = '-'; label.{name} = 'a; 5% b';"
        for name, value in _changed(changes).items()
    ]
    return "\n".join(
        [
            "function [par, metaPar, txtPar] = pars_init_Sardina_ficta(metaData)",
            f"metaPar.model = '{model}'; % the type",
            *lines,
            "[par, units, label, free] = addchem(par, units, label, free, 'Chordata', 'Fish');",
            "txtPar.units = units; txtPar.label = label; par.free = free;\n",
        ]
    )


def pars_init(folder, model="abj", ending="", **changes):
    path = folder / "pars_init_Sardina_ficta.m"
    path.write_text(pars_init_text(model, **changes) + ending, encoding="utf-8")
    return path


def results_mat(folder, model="abj", metadata=None, **changes):
    path = folder / "results_Sardina_ficta.mat"
    content = {"par": _changed(changes), "metaPar": {"model": model}}
    savemat(path, content | ({"metaData": metadata} if metadata else {}))
    return path

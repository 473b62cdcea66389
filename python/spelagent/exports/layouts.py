"""The files of a stock, as FLCore and SAM read them. Each function returns texts by file name."""

import json

import numpy as np

from spelagent.exports.stock import ExportedStock

FLR_TABLE, R_SCRIPT, LOWESTOFT_INDEX = "flstock.csv", "flstock.R", "index.txt"
# Each slot's unit as FLR writes it, its code in a Lowestoft file, and that file: SAM's name for
# it, where SAM has one. `readFLStock` takes the ages and years from the first.
SLOTS = {
    "landings": ("t", 1, "laton.dat"),
    "landings.n": ("1000", 2, "lanum.dat"),
    "landings.wt": ("kg", 3, "lw.dat"),
    "stock.wt": ("kg", 4, "sw.dat"),
    "m": ("m", 5, "nm.dat"),
    "mat": ("", 6, "mo.dat"),
    "harvest.spwn": ("", 7, "pf.dat"),
    "m.spwn": ("", 8, "pm.dat"),
    "discards": ("t", 21, "diston.dat"),
    "discards.n": ("1000", 22, "disnum.dat"),
    "discards.wt": ("kg", 23, "dw.dat"),
    "catch": ("t", 24, "caton.dat"),
    "catch.n": ("1000", 25, "cn.dat"),
    "catch.wt": ("kg", 26, "cw.dat"),
    "harvest": ("f", 27, "f.dat"),
    "stock.n": ("1000", 28, "n.dat"),
}
UNITS = {slot: unit for slot, (unit, _, _) in SLOTS.items()} | {"stock": "t"}
BY_YEAR_AND_AGE, BY_YEAR = 1, 5  # Lowestoft's codes for the layout of the numbers


def flr_files(stock: ExportedStock) -> dict[str, str]:
    """The table of `as.FLStock`, which takes no other columns. It keeps the ages in this order."""
    lines = ["slot,age,year,unit,season,area,iter,data,units"]
    for slot, unit in UNITS.items():
        values = stock.slots[slot]
        ages = stock.ages.tolist() if values.ndim == 2 else ["all"]
        lines += [
            f"{slot},{age},{year},unique,all,unique,1,{_text(value)},{unit}"
            for year, row in zip(stock.years, values.reshape(-1, len(ages)), strict=True)
            for age, value in zip(ages, row, strict=True)
        ]
    reading = [f'stock <- as.FLStock(read.csv("{FLR_TABLE}"))']
    return {FLR_TABLE: _joined(lines), R_SCRIPT: _script(stock, reading)}


def lowestoft_files(stock: ExportedStock) -> dict[str, str]:
    """The files of `readFLStock` and of SAM's `read.ices`."""
    files = {
        name: _lowestoft(stock, f"{slot} (units : {unit or 'NA'} )", code, stock.slots[slot])
        for slot, (unit, code, name) in SLOTS.items()
    }
    files[LOWESTOFT_INDEX] = _joined([stock.title, "1", *files])
    # SAM reads the landed share, for which FLR has no code.
    files["lf.dat"] = _lowestoft(stock, "landed fraction", 0, np.ones_like(stock.slots["m"]))
    reading = [f'stock <- readFLStock("{LOWESTOFT_INDEX}")']
    reading += [f'units(stock@{slot}) <- "{unit}"' for slot, unit in UNITS.items()]
    return files | {R_SCRIPT: _script(stock, reading)}


def _lowestoft(stock: ExportedStock, title: str, code: int, values: np.ndarray) -> str:
    head = [title, f"1 {code}", f"{stock.years[0]} {stock.years[-1]}"]
    head += [
        f"{stock.ages[0]} {stock.ages[-1]}",
        f"{BY_YEAR_AND_AGE if values.ndim == 2 else BY_YEAR}",
    ]
    rows = values.reshape(len(stock.years), -1)
    return _joined([*head, *(" ".join(map(_text, row)) for row in rows)])


def _script(stock: ExportedStock, reading: list[str]) -> str:
    """Neither layout has a place for the ages of Fbar or for the plus group."""
    ages = f"c({stock.fbar[0]}, {stock.fbar[1]}, {stock.ages[-1]})"
    return _joined(
        [
            f'# Makes the FLStock `stock`. In R: source("FOLDER/{R_SCRIPT}", chdir = TRUE)',
            "library(FLCore)",
            *reading,
            f'stock@range[c("minfbar", "maxfbar", "plusgroup")] <- {ages}',
            f"stock@name <- {json.dumps(stock.title, ensure_ascii=False)}",
        ]
    )


def _text(value: float) -> str:
    return f"{value + 0.0:.10g}"  # adding 0 turns -0 into 0


def _joined(lines: list[str]) -> str:
    return "\n".join(lines) + "\n"

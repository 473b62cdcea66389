"""The results of WHAM, BAM and smsR, which vary too much to be read, and R that makes a table."""

import json
from pathlib import Path

from spelagent.base.errors import InputError
from spelagent.readers.packed import unpacked_start
from spelagent.readers.r.objects import RObject
from spelagent.readers.r.serialized import HEADER

_WHAM = """\
d <- fit$input$data; r <- fit$rep; y <- seq_along(fit$years)
at <- function(x) c(drop(x)[y, ])
stock <- data.frame(year = fit$years, age = rep(1:d$n_ages, each = length(y)),
  stock_n = at(r$NAA), m = at(r$MAA), mat = at(d$mature),
  f = at(if (is.null(r$FAA_by_region)) r$FAA_tot else r$FAA_by_region),
  stock_wt = at(d$waa[d$waa_pointer_ssb, , ]), catch_wt = at(d$waa[d$waa_pointer_fleets[1], , ]),
  f_spwn = d$fracyr_SSB[y], m_spwn = d$fracyr_SSB[y], ssb = r$SSB[y])"""
_BAM = """\
a <- fit$a.series; y <- as.character(fit$parms$styr:fit$parms$endyr)
at <- function(x) rep(x, each = length(y))
stock <- data.frame(year = y, age = at(a$age), check.names = FALSE,
  "stock_n (1)" = c(fit$N.age[y, ]), f = pmax(c(fit$Z.age[y, ]) - at(a$M), 0), m = at(a$M),
  "stock_wt (t)" = at(a$wgt.mt), mat = at(a$mat.female),
  f_spwn = fit$parms$spawn.time, m_spwn = fit$parms$spawn.time)"""
_SMSR = """\
d <- fit$dat; v <- fit$reps$value; y <- seq_along(d$years)
at <- function(x) c(x[, y, ])
estimate <- function(name) { x <- unname(v[names(v) == name]); ifelse(x == 0, 0, exp(x)) }
stock <- data.frame(expand.grid(age = d$age, year = d$years, season = 1:d$nseason),
  stock_n = estimate("logN"), f = estimate("logF0"), m = at(d$M), mat = at(d$Mat),
  stock_wt = at(d$west), catch_wt = at(d$weca), catch_n = at(d$Catchobs),
  ssb = rep(estimate("logSSB")[y], each = length(d$age)))"""
# Each program's members, its lines of R, and what those take for granted.
_PROGRAMS = {
    "WHAM": (("rep$NAA", "rep$MAA"), _WHAM, "one stock and region, and the first fleet's weights"),
    "BAM": (("t.series", "a.series"), _BAM, "BAM's usual names, and numbers in single fish"),
    "smsR": (("reps$value", "dat$nseason"), _SMSR, "a given M, and spawning as the year starts"),
}


def other_program(found: RObject) -> str | None:
    return next((name for name, (members, _, _) in _PROGRAMS.items() if found.has(*members)), None)


def refuse_other_program(found: RObject, key: str, path: Path) -> None:
    """`key` is the object's place in the file, such as fits$base."""
    if program := other_program(found):
        _, lines, assumed = _PROGRAMS[program]
        raise InputError(
            f"{path} holds a result of {program}, which is not read as it is. These lines of R "
            f"make a table of it, for {assumed}. Then give stock.csv, with the ages of Fbar "
            f"(--fbar).\nfit <- {_loading(path, key)}\n{lines}\n"
            'write.csv(stock, "stock.csv", row.names = FALSE)'
        )


def _loading(path: Path, key: str) -> str:
    start, file = unpacked_start(path, 16), _quoted(path.as_posix())
    whole = f"readRDS({file})" if HEADER.match(start) else f"dget({file})"
    if start.startswith(b"RD"):
        whole = f"mget(load({file}))"
    members = key.split("$") if key else []
    return whole + "".join(f"[[{x if x.isdigit() else _quoted(x)}]]" for x in members)


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)

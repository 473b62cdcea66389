"""What an exported stock's slots give, beside what the run itself counted."""

import numpy as np
import pandas as pd

from spelagent.base.age_arithmetic import baranov_catch
from spelagent.base.notes import Note, caution, remark
from spelagent.exports.stock import ExportedStock, ssb_of

NOTABLE_GAP = 0.02  # as a share of the run's figure
# Each figure's name in messages, and why the slots may give another.
FIGURES = {
    "ssb": (
        "SSB",
        "The slots spread a year's deaths by fixed shares, while the run counts its fish on one "
        "day. Starvation, or fish that grow into the fishery, make the two differ.",
    ),
    "catch": (
        "catch",
        "Baranov's equation cannot follow fish that were added within the year. The slots catch "
        "and catch.n hold the run's own catch.",
    ),
    "fbar": (
        "Fbar",
        "The slot harvest is the even F that takes the run's catch, while the run adds up each "
        "day's F. They differ if fishing or deaths are uneven within the year, or an age is empty.",
    ),
}


def comparison_of(stock: ExportedStock) -> pd.DataFrame:
    """Return a row for each year, with SSB [t], catch [t] and Fbar [1/y] in both ways."""
    slots = stock.slots
    f = slots["harvest"]
    from_slots = {
        "ssb": ssb_of(slots),
        "catch": (baranov_catch(slots["stock.n"], f, slots["m"]) * slots["catch.wt"]).sum(axis=1),
        "fbar": f[:, (stock.ages >= stock.fbar[0]) & (stock.ages <= stock.fbar[1])].mean(axis=1),
    }
    table = pd.DataFrame({"year": stock.years})
    for name, values in from_slots.items():
        table[f"{name}_of_run"], table[f"{name}_of_slots"] = stock.annual[name].to_numpy(), values
    return table


def notes_on(comparison: pd.DataFrame) -> list[Note]:
    notes, gaps = [], []
    for name, (label, reason) in FIGURES.items():
        own, implied = (comparison[f"{name}_of_{way}"].to_numpy() for way in ("run", "slots"))
        gap = np.abs(implied - own) / np.where(own > 0, own, np.maximum(implied, 1e-300))
        worst = f"{100 * gap.max():.1f} %"
        gaps.append(f"{label} within {worst}")
        if gap.max() > NOTABLE_GAP:
            year = comparison["year"][gap.argmax()]
            found = f"the {label} of the slots differs from the run's by up to {worst}, in {year}."
            notes.append(caution("export-differs", f"{found} {reason}", output=name, gap=gap.max()))
    return [
        remark("export-agreement", f"In every year the slots give the run's {', '.join(gaps)}."),
        *notes,
    ]

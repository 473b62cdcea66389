"""What an evaluation takes over from its fit, besides the stock."""

from spelagent.base.notes import is_caution, reworded
from spelagent.studies.stock_fit.verdict import verdict_of
from spelagent.studies.study import Study

OF_THE_FIT = "The fit: "  # begins each note that comes from it


def verdict_notes(fit: Study | None) -> list[str]:
    """Return its verdict, and all that it warned of."""
    notes = [*verdict_of(fit), *filter(is_caution, fit._notes)] if fit else []
    return [reworded(note, OF_THE_FIT + note) for note in notes]


def knows_about_food(fit: Study | None) -> bool:
    return fit is None or bool(fit.scope.set_index("name")["value"]["food_has_signal"])

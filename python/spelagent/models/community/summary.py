"""What a community's summary says of each stock."""

from spelagent.base.notes import Note, caution
from spelagent.models.community.config import CommunityConfig
from spelagent.simulation.headlines import Headline, yearly_headlines
from spelagent.simulation.output import RunOutput
from spelagent.simulation.recording.settling import SETTLED_WITHIN, SETTLING_YEARS, drift

LABELS = {"biomass": "Biomass", "catch": "Yearly catch"}


def headlines(config: CommunityConfig, result: RunOutput) -> list[Headline]:
    lines = []
    for name, stock in config.stocks.items():
        labels = stock.ages.headline_columns() if stock.ages.by_year_class else LABELS
        named = {c: f"{name}: {text}" for c, text in (labels | {"f": "Feeding level"}).items()}
        lines += yearly_headlines(result, named, result.annual[result.annual["species"] == name])
    return lines


def doubts_on_drift(name: str, result: RunOutput) -> list[Note]:
    """The total can stand still while one stock replaces another, so each is looked at too."""
    annual = result.annual[result.annual["species"] == name]
    biomass = annual.loc[annual["days"] == annual["days"].max(), "biomass"].tolist()
    change = drift(biomass) if len(biomass) >= 2 * SETTLING_YEARS and biomass[-1] else None
    if not change or abs(change) <= SETTLED_WITHIN:
        return []
    return [
        caution(
            "stock-still-changing",
            f"{name}: still {'rising' if change > 0 else 'falling'} at the end; its last two "
            f"{SETTLING_YEARS}-year means of biomass differ by {100 * abs(change):.1f} %.",
            stock=name,
            change=change,
        )
    ]

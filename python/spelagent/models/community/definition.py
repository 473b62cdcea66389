"""The community, as the shared code sees it. Each stock is handed to the pelagic model's code."""

import dataclasses
import functools
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, TypeVar

from spelagent.base.errors import InputError, warn
from spelagent.base.notes import Note, caution
from spelagent.forcing import Forcing, Quantity, ResolvedForcing
from spelagent.models.community.config import CommunityConfig, SharedForcings
from spelagent.models.pelagic.checks import stock_idle_keys
from spelagent.models.pelagic.config import SCHEMES
from spelagent.models.pelagic.definition import (
    Pelagic,
    adapted_state,
    fixed_in_a_stock,
    stock_tables,
)
from spelagent.models.pelagic.founders import stock_initial
from spelagent.models.pelagic.management import is_management, random_key
from spelagent.models.pelagic.remarks import forcing_reader, stock_remarks
from spelagent.models.pelagic.stock import stock_forcing, stock_settings, warn_of_mistaken_food
from spelagent.models.pelagic.yield_sweep import stock_fishery, stock_sweep
from spelagent.simulation.definition import (
    Arrays,
    Fishery,
    Forcings,
    ModelDefinition,
    Resolver,
    Sweep,
)
from spelagent.simulation.headlines import Headline, yearly_headlines
from spelagent.simulation.output import RunOutput
from spelagent.simulation.recording.settling import SETTLED_WITHIN, SETTLING_YEARS, drift
from spelagent.simulation.species import Species, with_defaults

if TYPE_CHECKING:
    from spelagent.simulation.recording.log_tables import ArrayTable, Log

T = TypeVar("T")
LABELS = {"biomass": "Biomass", "catch": "Yearly catch"}


class Community(ModelDefinition[CommunityConfig]):
    name = "community"
    description = "Several SPelAgent stocks that compete for food"
    credit = Pelagic.credit
    main_limit = Pelagic.main_limit
    engine = "pelagic"
    schema = CommunityConfig
    defaults_of_format_1 = Pelagic.defaults_of_format_1
    other_names = Pelagic.other_names
    population_column = "species"

    def complete(
        self, given: dict[str, Any], load_species: Callable[[str, str], Species]
    ) -> dict[str, Any]:
        if not isinstance(given.get("stocks"), Mapping):
            return given
        stocks, options = dict(given["stocks"]), given.get("options")
        shared = {}
        if isinstance(options, Mapping) and options.get("scheme") in SCHEMES:
            shared["options"] = {"scheme": options["scheme"]}
        for name, stock in stocks.items():
            if isinstance(stock, Mapping):
                with _naming(f"stocks.{name}"):
                    own = with_defaults(stock, {"species": name, **shared})
                    stocks[name] = Pelagic().complete(own, load_species)
        return given | {"stocks": stocks}

    def fixed_at_the_start(self, config: CommunityConfig) -> dict[str, Any]:
        fixed = super().fixed_at_the_start(config) | {"stocks": list(config.stocks)}
        for name, stock in config.stocks.items():
            values = stock.model_dump(mode="json", include={"species", "initial"})
            fixed |= _prefixed(f"stocks.{name}.", values | fixed_in_a_stock(stock))
        return fixed

    def adapt_state(self, before: CommunityConfig, after: CommunityConfig, state: Arrays) -> Arrays:
        adapted: Arrays = {}
        for name, stock in before.stocks.items():
            with _naming(f"stocks.{name}"):
                adapted |= adapted_state(stock, after.stocks[name], state, f"{name}/")
        return adapted

    def idle_keys(self, config: CommunityConfig) -> dict[str, str]:
        return {
            f"stocks.{name}.{dotted}": f"that stock's {condition}"
            for name, stock in config.stocks.items()
            for dotted, condition in stock_idle_keys(stock).items()
        }

    def forcing(self, config: CommunityConfig, resolve: Resolver) -> dict[str, ResolvedForcing]:
        shared: dict[str, ResolvedForcing] = {}

        def resolver_of(name: str) -> Any:
            def own_or_shared(
                entry: Forcing | None, quantity: Quantity, *read: Any
            ) -> ResolvedForcing:
                if entry is not None:
                    table = f"stocks.{name}.{quantity.table}"
                    return resolve(entry, dataclasses.replace(quantity, table=table), *read)
                if quantity.name not in shared:
                    entry = getattr(config.forcing, quantity.name)
                    shared[quantity.name] = resolve(entry, quantity)
                return shared[quantity.name]

            return own_or_shared

        forcing: dict[str, ResolvedForcing] = {}
        for name, stock in config.stocks.items():
            forcing |= _prefixed(f"{name}/", stock_forcing(stock, resolver_of(name)))
        if "food" in shared:
            warn_of_mistaken_food(config.forcing.food, shared["food"])
        for name, default in SharedForcings():
            if name not in shared and getattr(config.forcing, name) != default:
                warn("idle-key", f"forcing.{name} has no effect, since every stock has its own.")
        return forcing

    def settings(self, config: CommunityConfig, forcing: Forcings) -> dict[str, Any]:
        names = "".join(f"{name}/" for name in config.stocks)
        of_stocks = self._of_each_stock(stock_settings, config, forcing)
        # Two stocks of one species must not share their good and bad years.
        of_stocks |= {f"{name}/recruitment.stock": random_key(name) for name in config.stocks}
        return {"stocks": names, "diet_overlap": config.diet_overlap, **of_stocks}

    def initial(self, config: CommunityConfig, forcing: Forcings) -> dict[str, Any]:
        return self._of_each_stock(stock_initial, config, forcing)

    def acts_on_spin_up(self, name: str) -> bool:
        return not is_management(name)

    def tables(self, config: CommunityConfig, logs: Mapping[str, "Log"]) -> dict[str, "ArrayTable"]:
        from spelagent.simulation.recording.log_tables import stacked

        calendar = self.calendar(config)
        of_stock = {name: stock_tables(_under(name, logs), calendar) for name in config.stocks}
        return {
            table: stacked(
                {n: own[table] for n, own in of_stock.items() if table in own}, "species"
            )
            for table in dict.fromkeys(table for own in of_stock.values() for table in own)
        }

    def idle_tables(self, config: CommunityConfig) -> list[str]:
        has_rules = any(stock.management.has_rules() for stock in config.stocks.values())
        return [] if has_rules else ["management"]

    def fishery_of(self, config: CommunityConfig, stock: str | None) -> Fishery:
        return stock_fishery(config.stocks[str(stock)], f"stocks.{stock}.")

    def sweep(self, config: CommunityConfig, forcing: Forcings, stock: str | None) -> Sweep:
        """The other stocks must respond to the swept one, so their given numbers go too."""
        sweeps = {
            name: stock_sweep(own, _under(name, forcing), f"stocks.{name}.")
            for name, own in config.stocks.items()
        }
        changes = {key: x for own in sweeps.values() for key, x in own.changes.items()}
        notes = [n.about(stock=name) for name, own in sweeps.items() for n in own.notes]
        return Sweep(sweeps[str(stock)].usual, changes, tuple(notes))

    def headlines(self, config: CommunityConfig, result: RunOutput) -> list[Headline]:
        lines = []
        for name, stock in config.stocks.items():
            labels = stock.ages.headline_columns() if stock.ages.by_year_class else LABELS
            named = {c: f"{name}: {text}" for c, text in (labels | {"f": "Feeding level"}).items()}
            annual = result.annual[result.annual["species"] == name]
            lines += yearly_headlines(result, named, annual)
        return lines

    def scheme(self, config: CommunityConfig) -> str:
        schemes = {name: stock.options.scheme for name, stock in config.stocks.items()}
        if len(set(schemes.values())) == 1:
            return next(iter(schemes.values()))
        return ", ".join(f"{scheme} for {name}" for name, scheme in schemes.items())

    def remarks(self, config: CommunityConfig, result: RunOutput) -> list[Note]:
        read_forcing, calendar = forcing_reader(self, config), self.calendar(config)

        def forcing_of(name: str) -> Forcings:
            return _under(name, read_forcing())

        notes = []
        for name, stock in config.stocks.items():
            own = stock_remarks(stock, result, functools.partial(forcing_of, name), calendar, name)
            notes += doubts_on_drift(name, result)
            notes += [note.about(stock=name) for note in own]
        return notes

    def _of_each_stock(
        self, make: Callable[..., dict[str, Any]], config: CommunityConfig, forcing: Forcings
    ) -> dict[str, Any]:
        values: dict[str, Any] = {}
        for name, stock in config.stocks.items():
            with _naming(f"stocks.{name}"):
                own = make(stock, _under(name, forcing), self.calendar(config))
            values |= _prefixed(f"{name}/", own)
        return values


def _prefixed(prefix: str, values: Mapping[str, T]) -> dict[str, T]:
    return {prefix + name: value for name, value in values.items()}


def _under(stock: str, values: Mapping[str, T]) -> dict[str, T]:
    prefix = f"{stock}/"
    return {name.removeprefix(prefix): x for name, x in values.items() if name.startswith(prefix)}


@contextmanager
def _naming(table: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{table}: {error}") from None


def doubts_on_drift(name: str, result: RunOutput) -> list[Note]:
    """The total can stand still while one stock replaces another, so each is looked at too."""
    annual = result.annual[result.annual["species"] == name]
    biomass = annual.loc[annual["days"] == annual["days"].max(), "biomass"].tolist()
    change = drift(biomass) if len(biomass) >= 2 * SETTLING_YEARS and biomass[-1] else None
    if not change or abs(change) <= SETTLED_WITHIN:
        return []
    text = (
        f"{name}: still {'rising' if change > 0 else 'falling'} at the end; its last two "
        f"{SETTLING_YEARS}-year means of biomass differ by {100 * abs(change):.1f} %."
    )
    return [caution("stock-still-changing", text, stock=name, change=change)]

"""Which scheme steps a projection: the coarse one wherever it can serve."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from spelagent.base.arguments import whole_number
from spelagent.base.errors import InputError, suggest
from spelagent.base.notes import Note, caution
from spelagent.models.pelagic.config import SCHEMES, StockConfig
from spelagent.simulation.processes.process import Processes, named_processes
from spelagent.simulation.scenario import config_of
from spelagent.simulation.time_loop import Simulation
from spelagent.studies.projection.futures import Changes, naming_the_future
from spelagent.studies.projection.source import Source

COARSE, FALLBACK = "coarse", "fast"
FAMINE = 0.2  # of a year's biomass. Where more starves, the coarse scheme is not within 2 %.
AFTER_A_FAMINE = (
    'After a famine, the coarse scheme\'s SSB can be 30 % off. Check it with scheme="accurate".'
)
# Keys that the coarse scheme does not read, as it takes the mean of what they vary.
OF_SINGLE_AGENTS = [
    f"parameters.{name}" for name in ("fecundity_sd", "egg_energy_noise", "kappa_R_noise")
]
OF_SINGLE_AGENTS += ["options.cohorts_per_day"]
LOWEST_KAPPA_R = 0.8  # below it, chance in the size of a batch decides when an adult spawns


class Scheme(NamedTuple):
    name: str
    obstacle: str = ""  # why it is not the coarse one, if the user left the choice to us

    def changes(self, seed: Any) -> dict[str, Any]:
        """Return the keys under which the history runs, which is always day by day."""
        scheme = {"options.scheme": FALLBACK if self.name == COARSE else self.name}
        return (
            scheme if seed is None else scheme | {"seed": whole_number("seed", seed, 0, 2**63 - 1)}
        )

    def words(self) -> str:
        if self.obstacle:
            return f"{self.name}, since the quicker coarse scheme cannot serve {self.obstacle}"
        return f"{COARSE}, with about 24 steps a year" if self.name == COARSE else self.name


def choose_scheme(
    asked: Any, source: Source, futures: Mapping[str, Changes], processes: Processes
) -> Scheme:
    """One scheme serves all futures, so that they can be compared."""
    if asked is not None and not (isinstance(asked, str) and asked in (COARSE, *SCHEMES)):
        raise InputError(f"scheme is {asked!r}. {suggest(str(asked), [COARSE, *SCHEMES])}")
    if source.adds_to_the_fit(processes) and any(f.is_fixed for f in futures.values()):
        raise InputError(
            "fixed growth has no agents for processes to act on. Leave one of them out."
        )
    if asked in SCHEMES:
        return Scheme(asked)
    obstacle = next(_obstacles(source, futures, processes), "")
    if obstacle and asked:
        raise InputError(
            f"the coarse scheme cannot serve {obstacle}. Leave out scheme, or choose "
            '"fast" or "accurate".'
        )
    return Scheme(FALLBACK, obstacle) if obstacle else Scheme(COARSE)


def _obstacles(
    source: Source, futures: Mapping[str, Changes], processes: Processes
) -> Iterator[str]:
    if named_processes(processes):
        yield "processes, which act on single agents"
    yield from obstacles_in(config_of(source.scenario))
    if source.checkpoint:
        engine = Simulation.resume(source.checkpoint.inputs, source.checkpoint.state, 1).engine
        for column in engine.describe_agents()["agents"]:
            if column["on_demand"] and column["stored"]:
                yield f"agents that were given their own {column['name']}"
    has_response = config_of(source.scenario).temperature_response is not None
    for name, changes in futures.items():
        if changes.climate_models and not changes.keys.get("temperature_response", has_response):
            yield "climate models, for a stock without a fitted response to temperature"
        if "options.scheme" in changes.keys:
            yield "a future that has its own options.scheme"
        for key in OF_SINGLE_AGENTS:
            if key in changes.keys:
                yield f"a future that changes {key}"
        if any(not key.startswith("forcing.") or "maturity" in key for key in changes.keys):
            with naming_the_future(name):
                scenario = source.scenario.replace({"options.scheme": FALLBACK} | changes.keys)
            yield from obstacles_in(config_of(scenario))


def obstacles_in(stock: StockConfig) -> list[str]:
    """Return what this stock has that needs single agents or days."""
    options, species = stock.options, stock.parameters
    has = {
        "ages that count from spawning": not stock.ages.by_year_class,
        "recruits without a curve and its slope": stock.recruitment.slope is None,
        "an SSB without a maturity by age": not (stock.ssb.maturity or stock.forcing.maturity),
        "fish that differ in their traits": species.trait_noise > 0,
        "inheritance": options.inheritance != "none",
        "selectivity by length": options.selectivity != "age",
        "the catch split of the ODD protocol": options.catch_split != "baranov",
        "a death threshold": species.death_threshold is not None,
        "substeps": options.substeps > 1,
        f"a kappa_R below {LOWEST_KAPPA_R}": species.kappa_R < LOWEST_KAPPA_R,
    }
    return [words for words, is_there in has.items() if is_there]


def famine_warning(share: float, when: str) -> Note:
    return caution(
        "famine",
        f"{100 * share:.0f} % of the stock's biomass starved in {when}. {AFTER_A_FAMINE}",
        share=share,
    )

"""The parameters of a smelt. Their values live in `data/species/smelt`."""

from typing import Self

from pydantic import model_validator

from spelagent.base.calendar import DAYS_PER_YEAR
from spelagent.base.schema import Number, Section, key

LAST_SPAWNING_DAY = 334  # the middle of a later monthly step is sure to follow
CUT_OFF = 2  # standard deviations, for the traits of recruits


class SmeltParameters(Section):
    ration_coefficient: Number = key("maximum ration of a 1 g fish", "g/d", gt=0, le=100)
    ration_exponent: Number = key("power of weight in the maximum ration", gt=0, le=2)
    appetite_noise: Number = key("relative spread of the maximum ration among fish", ge=0, le=0.4)
    feeding_declines_from: Number = key("temperature above which appetite fades", "°C", ge=0, le=50)
    feeding_stops_at: Number = key("temperature at which feeding stops", "°C", ge=0, le=50)
    prey_turnover: Number = key("rate at which prey can be had, alone", "1/y", ge=0, le=1000)
    respiration_coefficient: Number = key("oxygen used by a 1 g fish", "g/g/d", ge=0, le=10)
    respiration_exponent: Number = key("power of weight in respiration per gram", ge=-1, le=1)
    oxygen_equivalent: Number = key("energy released by a gram of oxygen", "kJ/g", gt=0, le=100)
    energy_density: Number = key("energy in a gram of fish", "kJ/g", ge=0.01, le=100)
    sda_fraction: Number = key("share of food spent on digestion", ge=0, le=1)
    unassimilated_fraction: Number = key("share of food egested or excreted", ge=0, le=1)
    q10: Number = key("factor on feeding and respiration for 10 °C more", ge=0.1, le=10)
    reference_temperature: Number = key("temperature of the two coefficients", "°C", ge=0, le=50)

    length_coefficient: Number = key("length of a 1 g fish", "cm", ge=0.1, le=100)
    length_exponent: Number = key("power of weight in length", ge=0.2, le=1)
    max_length: Number = key("mean of the fish's own maximum lengths", "cm", gt=0, le=1000)
    max_length_sd: Number = key("their standard deviation", "cm", ge=0, le=1000)
    maturity_age: Number = key("time from recruitment to adulthood", "y", ge=0, le=100)
    life_span: Number = key("time from recruitment to death of old age", "y", ge=1, le=100)

    reproduction_fraction: Number = key("least share of an adult's gain for the gonad", ge=0, le=1)
    full_gonad: Number = key("weight of a full gonad over that of the soma", ge=0.001, le=10)
    fecundity_coefficient: Number = key("eggs of a ripe 1 g female", "eggs", gt=0, le=1e9)
    fecundity_exponent: Number = key("power of weight in fecundity", ge=0, le=3)
    spawning_temperature: Number = key("temperature that sets off spawning", "°C", ge=-5, le=50)
    spawning_start: Number = key(
        "earliest day of spawning", "day of year", ge=0, le=LAST_SPAWNING_DAY
    )
    spawning_end: Number = key(
        "day of spawning in a cold year", "day of year", ge=0, le=LAST_SPAWNING_DAY
    )
    larval_survival: Number = key("share of eggs that can recruit, at best", gt=0, le=1)
    larval_duration: Number = key("time from spawning to recruitment", "d", ge=0, le=365)
    match_width: Number = key("spread of the zooplankton's peak", "d", ge=0.1, le=1e6)
    recruit_length: Number = key("length at recruitment", "cm", ge=0.1, le=1000)
    recruit_weight: Number | None = key(
        "weight at recruitment; by default it fits recruit_length",
        "g",
        default=None,
        ge=1e-6,
        le=1e6,
    )
    maturity_energy_threshold: Number = key(
        "least reserve with which a female lays eggs: 0 is starving, and 1 a full gonad",
        default=0.0,
        ge=0,
        le=1,
    )

    predation_length: Number = key("length that predators like best", "cm", ge=0.1, le=1000)
    predation_width: Number = key("spread of their liking, in log length", ge=0.01, le=100)

    habitat_weight: Number = key("weight of habitat in a patch's score", ge=0, le=1000)
    food_weight: Number = key("weight of food in a patch's score", ge=0, le=1000)
    predator_weight: Number = key("weight of safety in a patch's score", ge=0, le=1000)
    mobility: Number = key("the present patch's score counts 2 − mobility times", ge=0, le=1)

    @model_validator(mode="after")
    def _fit_together(self) -> Self:
        shortest = self.max_length - CUT_OFF * self.max_length_sd
        if self.sda_fraction + self.unassimilated_fraction >= 1:
            raise ValueError("sda_fraction and unassimilated_fraction must add up to less than 1")
        if self.feeding_declines_from >= self.feeding_stops_at:
            raise ValueError("feeding_declines_from must be below feeding_stops_at")
        if shortest <= self.recruit_length:
            raise ValueError(
                f"max_length less {CUT_OFF} max_length_sd is {shortest:g} cm, but must be above "
                f"recruit_length, {self.recruit_length:g} cm"
            )
        if self.recruit_weight is not None:
            fitting = self.length_coefficient * self.recruit_weight**self.length_exponent
            if fitting >= shortest:
                raise ValueError(
                    f"recruit_weight fits a fish of {fitting:.3g} cm, but some fish stop growing "
                    f"at {shortest:g} cm"
                )
        if self.spawning_start > self.spawning_end:
            raise ValueError("spawning_start must not be after spawning_end")
        if self.spawning_end + self.larval_duration > DAYS_PER_YEAR:
            raise ValueError("spawning_end plus larval_duration must fall within the year")
        return self

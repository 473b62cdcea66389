"""The coarse scheme in plain Python, for one replicate of a stock whose recruits come on 1 January.

The forcing is constant, the season lies within the year, and no fish starves or is too short to
catch. Where the engine has a table of larvae, this takes the exact solution.
"""

import math
from dataclasses import dataclass, replace

from spelagent.models.life_cycle.continuous import Life


@dataclass
class Cohort:
    count: float
    L: float
    E: float
    E_H: float
    E_R: float
    s_M: float
    wait: float = 0.0  # until metamorphosis [d at 20 °C]
    due: float = 0.0  # batches that the season has allowed, and that were not spawned


def weight(p, L, energy):
    return p.wet_to_dry * (p.d_V * L**3 + p.w_E / p.mu_E * energy)


def grow(p, fish, f, time):
    """The reserve density relaxes, and the fish grows at its mean or draws on its buffer."""
    turnover, maintenance = time * p.v * fish.s_M / fish.L, time * p.p_M
    fed, density = f * p.p_Am / p.v, fish.E / fish.L**3
    damping = 1 + turnover / 2 + turnover**2 / 12
    mean = fed - (fed - density) / damping
    surplus = p.kappa * mean * turnover - maintenance
    hunger = min(surplus, 0) / (p.kappa * mean / damping + p.E_G)
    shortfall = -hunger * p.E_G * fish.L**3
    L = fish.L * (1 + max(surplus, 0) / (p.kappa * mean + p.E_G + maintenance / 6) / 3)
    mean_V = (fish.L + L) * (fish.L**2 + L**2) / 4
    to_soma = p.E_G * (L**3 - fish.L**3) + maintenance * mean_V - shortfall
    invested = max((1 / p.kappa - 1) * to_soma - time * p.k_J * fish.E_H, 0)
    lacking = max(p.E_Hp - fish.E_H, 0)
    invested -= p.k_J * time * min(invested, lacking) / 2
    fish.L, fish.E = L, (density + turnover * (fed - mean) + mean * hunger / damping) * L**3
    fish.E_H += min(invested, lacking)
    fish.E_R += max(invested - lacking, 0) - shortfall
    assert fish.E_R >= 0, "the twin's fish cannot starve"


def grow_young(p, fish, f, time):
    time, fish.wait = max(time - fish.wait, 0), max(fish.wait - time, 0)
    first, was_juvenile = fish.L, fish.E_H < p.E_Hp
    grow(p, fish, f, time)
    L = (2 * math.sqrt(first * fish.L) + (first + fish.L) / 2) / 3
    soma = p.kappa * min(fish.E / fish.L**3, p.p_Am / p.v)
    r = (soma * p.v * fish.s_M / L - p.p_M / fish.s_M) / (soma + p.E_G)
    juvenile = (was_juvenile + (fish.E_H < p.E_Hp)) / 2
    fish.count *= math.exp(-juvenile * time * max(r, 0) * 2 / 3 / p.thinning_divisor)


def spawn(p, fish, first_E_R, chances, days):
    """Return the batches and their mean over the step, and a batch's energy [J] and eggs.

    `chances` are those of being in season on each of its days so far, of which `days` are new.
    """
    e = fish.E / fish.L**3 * p.v / p.p_Am
    eggs = p.fecundity * weight(p, fish.L, fish.E)
    batch = eggs * (p.E_0min + (p.E_0 - p.E_0min) * (e - p.e_pmin) / (1 - p.e_pmin))
    kept = 0.95 / p.kappa_R - 0.5

    def spawned_by(share):
        passed = [min(max(share * days - day, 0), 1) for day in range(days - len(chances), days)]
        pairs = list(zip(passed, chances, strict=True))
        spread = math.sqrt(3 * sum(x * c * (1 - c) for x, c in pairs))
        due = fish.due + sum(x * c for x, c in pairs[-days:])
        held = (first_E_R + share * (fish.E_R - first_E_R)) / batch - kept
        return max(min(held, due) - max(spread - abs(held - due), 0) ** 2 / (4 * spread), 0)

    mean = sum(spawned_by((k + 0.5) / 4 - 0.5 / days) for k in range(4)) / 4
    spawned = spawned_by(1)
    fish.due += sum(chances[-days:]) - spawned
    fish.E_R -= spawned * batch
    return spawned, mean, batch, eggs / 2


def hatch(p, count, age, f, daily_hazard):
    """Return the cohort that eggs of this mean age [d at 20 °C] have become."""
    life = Life(p, f)
    L = life.metamorphosis.L
    count *= life.s_M ** (-2 / p.thinning_divisor) * math.exp(daily_hazard * life.birth.age)
    wait = life.metamorphosis.age - age
    fish = Cohort(count, L, f * life.E_m * L**3, p.E_Hj, 0, life.s_M, wait)
    grow_young(p, fish, f, 0)
    return fish


def merged(cohorts):
    count = sum(fish.count for fish in cohorts)

    def mean(value):
        return sum(fish.count * value(fish) for fish in cohorts) / count

    others = (mean(lambda fish, n=name: getattr(fish, n)) for name in ("E", "E_H", "E_R", "s_M"))
    return Cohort(count, mean(lambda fish: fish.L**3) ** (1 / 3), *others) if count else cohorts[0]


def steps_between(events):
    """Yield the first day and the length of each step."""
    for first, end in zip(events, [*events[1:], 366], strict=True):
        for left in range(math.ceil((end - first) / 18), 0, -1):
            days = (end - first) // left
            yield first, days
            first += days


class Twin:
    """`classes` has each year class's cohorts, from age 1 on. The last few are the plus group."""

    def __init__(self, p, classes, celsius, food, m, selectivity, maturity, ssb_day, fixed_f=None):
        self.p, self.classes, self.speed = p, classes, p.rate_factor(celsius)
        self.food, self.m, self.selectivity, self.maturity = food, m, selectivity, maturity
        self.ssb_day, self.fixed_f, self.trend = ssb_day, fixed_f, 0.0
        self.opening = p.spawning_start - p.spawning_start_shift
        rest = self.opening + 2 * p.spawning_start_shift + 8
        length = p.spawning_end + 1 - rest
        parts = math.ceil(length / 60)
        self.part_ends = [rest + math.ceil(k * length / parts) for k in range(parts + 1)]

    def year(self, fbar, recruits):
        """Return the SSB and catch [t], and the eggs laid."""
        p, oldest = self.p, len(self.selectivity) - 1
        present = sum(fish.count for fish in self.classes[0])
        for fish in self.classes[0]:
            fish.count *= recruits / present
        aged = [(min(k, oldest), fish) for k, own in enumerate(self.classes) for fish in own]
        young, pool, pool_age, ssb, catch, laid = [], 0.0, 0.0, 0.0, 0.0, 0.0
        for _, fish in aged:
            fish.due = 0.0

        def appetite():
            return sum(c.count * c.s_M * c.L**2 for c in [*young, *(fish for _, fish in aged)])

        for first, days in steps_between(sorted({1, self.ssb_day, self.opening, *self.part_ends})):
            if first == self.ssb_day:
                mature = (self.maturity[a] * c.count * weight(p, c.L, c.E + c.E_R) for a, c in aged)
                ssb = sum(mature) / 1e6
            before, time, supply = appetite(), days * self.speed, p.kappa_X * self.food
            demands = (before * (1 + self.trend * day) * self.speed * p.p_Am for day in range(days))
            f = self.fixed_f or sum(supply / (supply + demand) for demand in demands) / days
            natural, eggs, egg_days = self.m * days / 365, 0.0, 0.0
            in_season = self.opening <= first <= p.spawning_end
            starts = 2 * p.spawning_start_shift + 1
            chances = [min(day / starts, 1) for day in range(1, first + days - self.opening + 1)]

            for fish in young:
                grow_young(p, fish, f, time)
                fish.count *= math.exp(-natural)
            for age, fish in aged:
                start = replace(fish)
                grow(p, fish, f, time)
                ends = [weight(p, each.L, each.E + each.E_R) for each in (start, fish)]
                mean_weight = ends[0] + (0.5 - 0.5 / days) * (ends[1] - ends[0])
                fishing = fbar * self.selectivity[age] * days / 365
                left = math.exp(-fishing - natural)
                if in_season:
                    spawned, mean, batch, each = spawn(p, fish, start.E_R, chances, days)
                    mean_weight -= weight(p, 0, mean * batch)
                    eggs += fish.count * each * (left * spawned + (1 - left) * mean)
                    egg_days += fish.count * each * mean * (1 + left) / 2
                catch += fish.count * (1 - left) * fishing / (fishing + natural) * mean_weight / 1e6
                fish.count *= left
            self.trend = 2 * (appetite() - before) / (appetite() + before) / days

            kept, laid = math.exp(-natural), laid + eggs
            pool_age = kept * (pool_age + pool * time) + egg_days * time
            pool = kept * pool + eggs - (1 - kept) * egg_days
            if first + days in self.part_ends:
                hatched = pool * (1 - p.egg_mortality)
                young.append(hatch(p, hatched, pool_age / pool, f, natural / time))
                pool = pool_age = 0.0

        one, two, *older, before_last, last = self.classes
        self.classes = [young, one, [merged(two)], *older, [merged(before_last + last)]]
        return ssb, catch, laid

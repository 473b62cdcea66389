"""Why each tolerance is what it is, and why some checks are missed.

The stored checks hold only the names, so a new wording needs only `python -m validation --pages`.
"""

from enum import Enum


class Why(Enum):
    EXACT = "A count, a day, an order or a repeated run must be equal."
    DIGITS = "Nothing is random, so our figure must round to the expected one."
    ROUNDING_ERROR = (
        "The two are equal in exact arithmetic, so only floating-point error is allowed."
    )
    CHANCE = (
        "Three standard errors of the difference, given the numbers of runs on both sides, plus "
        "half of the last digit of a rounded figure. The spread between runs is measured over "
        "seeds, or known from theory."
    )
    SEED_RANGE = (
        "The expected figure is from one run or a few. The margin is no more than about the "
        "range between seeds of the second implementation, for the pilchard at low capacity."
    )
    SEED_SPREAD = (
        "Seeds of the second implementation differ by up to 0.5 % in a 20-year mean, and by up to "
        "2.5 % from their mean in a single year. The margins are 2 % and 6 %."
    )
    OWN_RANGE = "The source gives a range, a bound or a direction, and we must be inside it."
    RULES = "The bound follows from the model's own rules."
    ROUND_FIGURE = "The source gives a round figure. The margin is at most half of its last digit."
    F_STEPS = (
        "Two of the paper's steps of F, which are 0.1 a year. The second implementation's seeds "
        "differ by up to four or five steps."
    )
    MONTH = "The model steps by months, and the margin is about one month's growth."
    BINOMIAL = "A method that is right 95 % of the time would fail this about once in 100 tries."
    INTERVAL = "The mean width of the fits' own 95 % intervals, or about four standard errors."
    EXTINCTIONS = (
        "Fisher's exact test cannot tell a count up to this one from the second implementation's, "
        "at the 5 % level."
    )
    # The rest are judgements, and say so.
    AIM = "A judgement: the accuracy that we set as an aim before writing the code."
    PRINTED_PARAMETERS = (
        "A judgement: 1 %, because the source prints its parameters rounded, one of them"
        " to two digits."
    )
    AUTHORS_RUN = (
        "A judgement: 2 %, set after a first comparison of biomass, catch and lengths. The "
        "author's program was run with one seed, so its own spread is not known."
    )
    GUARD = (
        "A judgement: no accuracy is known or promised, and the limit only catches a later change "
        "for the worse. Go by the figure, and not by the verdict."
    )

    @property
    def is_judgement(self) -> bool:
        return self in (Why.AIM, Why.PRINTED_PARAMETERS, Why.AUTHORS_RUN, Why.GUARD)


class Cause(Enum):
    CYCLES = (
        "The unfished stock cycles, so its ten-year means differ widely between seeds. The paper "
        "ran one seed, and we run three or five."
    )
    CHEMOSTAT = (
        "A basin that is eaten empty every day acts like a fixed ration. The paper does not give "
        "the flow rate of its chemostat."
    )
    SLOW_SEABREAM = (
        "The paper's own parameters give puberty at 627 days against 148, even for fully fed fish."
    )
    OTHER_FORECAST = (
        "The standard forecast misses by about as much when it has our expected recruits. So the "
        "likely cause is the recruits or the choice of years, and not our weights."
    )
    OWN_WEIGHTS = (
        "The standard forecast meets the aim with the same numbers of fish. So the cause is our "
        "weights and maturity at age."
    )
    OTHER_EVALUATION = (
        "MSE-Adriatic runs an assessment in the loop, where we add one error, and has another "
        "model of noise. Those are likely causes, and we have not tested them."
    )
    MEDIAN_CATCH = (
        "Our anchovy gives more at the present F than at 0.1, and theirs less. Our catch is a "
        "median, which changes steeply where about half of the replicates collapse. That is a "
        "likely cause, which we have not tested."
    )
    NOT_TRACED = (
        "The two programs differ by more than chance. We have not found the cause, and have only "
        "the other program's figures, not its code."
    )
    ONE_WARM_RUN = (
        "Each side is one run, and the tolerance takes the spread between seeds in today's sea. It "
        "is wider in a warm one: our first four seeds give 2.97 to 3.23 Mt, against 3.3."
    )
    AGE_FROM_HATCHING = (
        "The likely cause is that the program counts age from hatching, and we count it from "
        "spawning. Counting ours from ten days later moves these classes by more than the gap."
    )
    OF_THE_CASE = "See the section on convergence in validation.md."

"""The engine's random numbers and elementary functions, against published vectors and SciPy."""

import numpy as np
import pytest
from scipy import special, stats

from spelagent import _core

TOP = 2**32 - 1


def random_bits(size, seed=1):
    return np.random.default_rng(seed).integers(0, 2**32, size, dtype=np.uint32)


def bits_into_the_tails(size):
    """Evenly spread draws, and both tails on a logarithmic scale."""
    tail = np.unique(np.geomspace(1, 2**31, size // 4).astype(np.uint32)) - 1
    return np.concatenate([random_bits(size // 2), tail, TOP - tail])


def binomial(n, p, bits, simd=None):
    n, p, bits = np.broadcast_arrays(n, p, bits)
    return _core.binomial(n, p, bits, simd or _core.available_simd()[-1])


@pytest.mark.parametrize(
    ("key", "counter", "expected"),
    [  # Random123's known answers for Threefry-2x32-20
        ((0, 0), (0, 0), (0x6B200159, 0x99BA4EFE)),
        ((TOP, TOP), (TOP, TOP), (0x1CB996FC, 0xBB002BE7)),
        ((0x13198A2E, 0x03707344), (0x243F6A88, 0x85A308D3), (0xC4923A9C, 0x483DF7A0)),
    ],
)
def test_threefry_gives_the_published_vectors(key, counter, expected):
    assert _core.threefry(key, counter) == expected


@pytest.mark.parametrize("varied", range(5), ids=["seed", "step", "purpose", "repeat", "id"])
def test_each_part_of_the_key_gives_independent_uniform_draws(varied):
    keys = np.tile([1, 1, 1, 1, 1], (250, 1))
    keys[:, varied] = np.arange(250)
    draws = _core.uniform([_core.random_bits(*map(int, key)) for key in keys])
    assert len(set(draws)) == 500
    assert stats.kstest(draws, "uniform").pvalue > 0.001
    assert abs(np.corrcoef(draws[:-2], draws[2:])[0, 1]) < 0.15


def test_uniform_is_never_0_or_1():
    assert _core.uniform([0, TOP]).tolist() == [2**-33, 1 - 2**-33]


def test_normal_is_the_quantile_to_single_precision():
    bits = bits_into_the_tails(200_000)
    exact = special.ndtri(_core.uniform(bits))
    np.testing.assert_allclose(_core.normal(bits), exact, rtol=5e-7, atol=3e-7)
    assert np.abs(_core.normal([0, TOP])).max() < 6.35  # kernels rely on this bound


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("exp", np.linspace(-700, 700, 20_001)),
        ("expm1", np.outer([-1, 1], np.geomspace(1e-300, 50, 10_000)).ravel()),
        ("log", np.append(np.geomspace(1e-300, 1e300, 10_000), np.linspace(0.5, 2, 10_000))),
        ("log1p", np.outer([-1, 1], np.geomspace(1e-300, 0.999, 10_000)).ravel()),
        ("cbrt", np.geomspace(1e-37, 1e37, 50_000)),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_elementary_functions_are_within_a_few_last_digits(name, arguments):
    ours, theirs = getattr(_core, name)(arguments), getattr(np, name)(arguments)
    np.testing.assert_allclose(ours, theirs, rtol=1e-15)


def cdf_misses(n, p, bits):
    """How far each uniform number lies outside the step of the CDF that it was mapped to."""
    drawn, u = binomial(n, p, bits), _core.uniform(bits)
    assert np.all((drawn >= 0) & (drawn <= n) & (drawn % 1 == 0))
    below, above = stats.binom.cdf(drawn - 1, n, p), stats.binom.cdf(drawn, n, p)
    return np.maximum(below - u, u - above)


def binomials_of_variance(low, high, size):
    generator = np.random.default_rng(2)
    variance = np.exp(generator.uniform(np.log(low), np.log(high), size))
    rare = np.where(generator.random(size) < 0.5, generator.uniform(1e-3, 0.5, size), 1e-3)
    rare = np.where(generator.random(size) < 0.1, 1e-6, rare)
    p = np.where(generator.random(size) < 0.3, 1 - rare, rare)
    return np.ceil(variance / (p * (1 - p))), p


def test_small_binomials_are_exact():
    bits = bits_into_the_tails(600_000)
    np.random.default_rng(3).shuffle(bits)
    assert cdf_misses(*binomials_of_variance(0.01, 499, len(bits)), bits).max() < 1e-12


@pytest.mark.parametrize(("low", "high"), [(500, 600), (600, 1e8)])
def test_large_binomials_are_within_a_millionth_of_the_cdf(low, high):
    bits = bits_into_the_tails(200_000 if high < 1e3 else 20_000)
    assert cdf_misses(*binomials_of_variance(low, high, len(bits)), bits).max() < 1e-6


@pytest.mark.parametrize("p", [0.5, 0.003, 1e-13, 1e-15])
@pytest.mark.engine
def test_a_binomial_of_1e15_has_its_mean_and_variance(p):
    drawn = binomial(1e15, p, random_bits(40_000))
    scores = (drawn - 1e15 * p) / np.sqrt(1e15 * p * (1 - p))
    assert scores.mean() == pytest.approx(0, abs=0.02)
    assert scores.std() == pytest.approx(1, abs=0.02)


@pytest.mark.parametrize(("n", "p"), [(0, 0.3), (7, 0), (7, 1), (1e15, 0), (1e15, 1), (5, 1e-300)])
@pytest.mark.engine
def test_certain_binomials(n, p):
    assert set(binomial(n, p, bits_into_the_tails(400))) == {round(n * p)}


def test_more_risk_never_gives_fewer_deaths_for_the_same_luck():
    risks = np.geomspace(1e-6, 0.99, 300)[:, None]
    drawn = binomial(1e4, risks, random_bits(200)).reshape(300, 200)
    assert np.all(np.diff(drawn, axis=0) >= 0)


@pytest.mark.parametrize("simd", _core.available_simd()[1:])
@pytest.mark.engine
def test_every_vector_path_draws_the_same_binomials(simd):
    bits = random_bits(50_001)
    n, p = binomials_of_variance(0.01, 1e9, len(bits))
    assert np.array_equal(binomial(n, p, bits, simd), binomial(n, p, bits, "baseline"))

from dataclasses import replace

import numpy as np
import pytest
from scipy import special, stats

from tests.forecast_support import HOURS, RISING, fitted, forecasts, history_of, noisy
from twin.prognostics.copula import Copula, fit_copula
from twin.prognostics.methods.processes import Gamma

TIMES = np.arange(100, 3001, 100.0)
SHARES = [0.05, 0.5, 0.95]


def test_the_wiener_life_is_inverse_gaussian():
    steps = np.random.default_rng(0).normal(0.15, 0.1, (200, len(TIMES)))
    history = history_of(steps.cumsum(axis=1), TIMES, RISING)
    (found,) = forecasts(history, "wiener", units=["000"])
    distance = 10 - steps[0].sum()
    mean_h, shape_h = distance / 0.0015, distance**2 / (0.1**2 / 100)
    exact = stats.invgauss.ppf(SHARES, mean_h / shape_h, scale=shape_h)
    assert list(found.remaining_life_h.values()) == pytest.approx(exact, rel=0.05)


def test_gamma_paths_follow_the_incomplete_gamma_function():
    process, clock = Gamma(), np.linspace(0, 8, 9)
    process.diffusion_sd = np.sqrt(0.3 * 1.5)  # a drift of 1.5, in jumps of scale 0.3
    paths = process.growth(np.full((4000, 1), 1.5), clock, np.random.default_rng(0))
    assert (np.diff(paths) >= 0).all()
    assert (paths >= 7).mean(axis=0) == pytest.approx(
        special.gammaincc(5 * clock, 7 / 0.3), abs=0.02
    )


@pytest.mark.parametrize("method", ["wiener", "gamma"])
def test_the_clock_the_noise_and_each_units_drift_come_back(method):
    rng = np.random.default_rng(0)
    drifts = rng.normal(4, 0.8, (60, 1))
    ticks = np.diff((TIMES / 3000) ** 0.6, prepend=0)
    wear = rng.normal(drifts * ticks, 0.2 * np.sqrt(ticks)).cumsum(axis=1)
    history = history_of(noisy(wear, 0.05, units=60, seed=1), TIMES, RISING)
    model = fitted(history, method)
    assert (model.beta, model.noise_sd * model.scale) == pytest.approx((0.6, 0.05), rel=0.1)
    gains = [
        model.predict(one, np.array([3000.0, 9000.0]), rng)[0].mean(axis=0) @ [-1, 1]
        for one in history.series
    ]
    assert np.abs(gains / (drifts[:, 0] * (3**0.6 - 1)) - 1).mean() < 0.07


def test_the_joined_life_follows_the_bivariate_normal():
    lives_h = 1000 * np.exp(stats.norm.ppf((np.arange(1000) + 0.5) / 1000))
    first_h = Copula(0.8, "units").first_lives_h(lives_h, 2 * lives_h, np.random.default_rng(0))
    both_live = stats.multivariate_normal(cov=[[1, 0.8], [0.8, 1]]).cdf([0, np.log(2)])
    assert np.mean(first_h > 1000) == pytest.approx(both_live, abs=0.015)


def with_colour(wear, shifts, hours):
    history = history_of(np.exp(-wear), hours)
    series = [
        replace(one, colour_shift=row) for one, row in zip(history.series, shifts, strict=True)
    ]
    return replace(history, series=tuple(series))


@pytest.mark.parametrize("correlation", [-0.5, 0, 0.7])
def test_the_correlation_comes_back(correlation):
    covariance = [[1, correlation], [correlation, 1]]
    draws = np.random.default_rng(0).multivariate_normal([0, 0], covariance, 600).T
    rates = np.exp(0.2 * draws)[..., None] * HOURS
    among_units = fit_copula(with_colour(1e-5 * rates[0], 1e-7 * rates[1], HOURS))
    paths = (3 + draws).cumsum(axis=1)[:, None]
    among_steps = fit_copula(with_colour(1e-4 * paths[0], 1e-6 * paths[1], np.arange(1, 601.0)))
    assert (among_units.basis, among_steps.basis) == ("units", "steps")
    found = [among_units.correlation, among_steps.correlation]
    assert found == pytest.approx([correlation] * 2, abs=0.1)

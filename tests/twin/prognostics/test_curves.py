import numpy as np
import pytest
import statsmodels.api as sm

from tests.forecast_support import HOURS, forecasts, history_of, medians, noisy

SHAPES = {
    "linear": lambda t: 0.99 - 8e-6 * t,
    "exponential": lambda t: 1.01 * np.exp(-1e-5 * t),
    "exponential-offset": lambda t: 0.8 + 0.2 * np.exp(-1.55 * t / 6000),
    "logarithmic": lambda t: 0.99 - 0.02 * np.log(t / 500),
    "linear-logarithmic": lambda t: 1 - 6e-6 * t + 0.01 * np.log(t / 500),
    "power": lambda t: 0.99 * (t / 500) ** -0.03,
    "lumen-law": lambda t: np.exp(-7.0588e-8 * t**1.47),
    "tm21": lambda t: np.where(t < 1000, 0.9, 1.02 * np.exp(-1e-5 * t)),
}


@pytest.mark.parametrize("method", SHAPES)
def test_each_curve_carries_on_its_own_shape(method):
    later = np.array([9000.0, 30000.0])
    found = forecasts(history_of(SHAPES[method](HOURS)), method)
    assert medians(found, later)[0] == pytest.approx(SHAPES[method](later), abs=3e-4)


@pytest.mark.parametrize(
    ("method", "life_h"), [("lumen-law", 36327), ("tm21", np.log(1.02 / 0.7) / 1e-5)]
)
def test_life_matches_the_closed_form(method, life_h):
    (found,) = forecasts(history_of(SHAPES[method](HOURS)), method)
    assert found.life_h["p50"] == pytest.approx(life_h, rel=2e-3)
    assert found.remaining_life_h["p50"] == pytest.approx(found.life_h["p50"] - 6000)


def test_the_linear_band_is_statsmodels_prediction_interval():
    flux = noisy(SHAPES["linear"](HOURS), 0.003)
    frame = sm.OLS(flux[0], sm.add_constant(HOURS)).fit().get_prediction([1, 15000])
    low, high = frame.conf_int(obs=True, alpha=0.1)[0]
    band = forecasts(history_of(flux), "linear")[0].band(15000)
    assert [band["p05"], band["p95"]] == pytest.approx([low, high], abs=0.06 * (high - low))


def test_the_population_prior_helps_the_lumen_law():
    flux = noisy(np.exp(-0.1 * (HOURS / 6000) ** 0.6), 0.01, units=20)
    truth = np.exp(-0.1 * 4**0.6)
    together = medians(forecasts(history_of(flux), "lumen-law"), 24000)
    alone = [medians(forecasts(history_of(row), "lumen-law"), 24000) for row in flux]
    assert np.abs(together - truth).mean() < 0.6 * np.abs(np.array(alone) - truth).mean()

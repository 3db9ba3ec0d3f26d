import numpy as np
import pytest

from tests.forecast_support import HOURS, forecasts, history_of, medians, noisy
from twin.prognostics.methods import has_deep

needs_deep = pytest.mark.skipif(not has_deep(), reason="the extra 'deep' is not installed")


def test_the_rvm_finds_the_slope_after_a_knee():
    hours = np.arange(200, 6001, 200.0)
    flux = np.exp(-2e-6 * hours - 1.5e-5 * np.maximum(hours - 2500, 0))
    found = forecasts(history_of(noisy(flux, 3e-4), hours), "rvm")
    assert medians(found, 9000) == pytest.approx(np.exp(-0.018 - 1.5e-5 * 6500), abs=0.006)


@pytest.mark.parametrize(
    "method", ["neural-network", *(pytest.param(n, marks=needs_deep) for n in ("lstm", "cnn"))]
)
def test_a_network_carries_on_each_units_own_rate(method):
    rates = np.linspace(0.5e-5, 2e-5, 30)
    history = history_of(noisy(np.exp(-np.outer(rates, HOURS)), 1e-4, units=30))
    found = forecasts(history, method, horizon_h=9000, units=["005", "024"])
    assert medians(found, 9000) == pytest.approx(np.exp(-rates[[5, 24]] * 9000), abs=0.005)


@needs_deep
@pytest.mark.parametrize("kind", ["lstm", "cnn"])
def test_the_predictor_learns_a_sine(kind):
    from twin.prognostics.deep import train_predictor

    wave = 50 + 3 * np.sin(np.arange(400) * 0.9)
    predictor = train_predictor([wave[:300]], kind=kind, window=8, steps=800)
    misses = predictor.predict(wave[300:]) - wave[308:]
    assert misses.std() < 0.25 * np.diff(wave).std()

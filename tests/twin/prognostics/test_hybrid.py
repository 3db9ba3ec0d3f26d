"""The default, against known curves and real data."""

import numpy as np
import pytest

import ledtwin
from benchmarks import forecast_methods as real
from tests.forecast_support import HOURS, forecasts, history_of, medians, noisy

CURVES = {
    "exponential": (lambda t: np.exp(-1e-5 * t), 35667),
    "slowing": (lambda t: 0.7 ** np.sqrt(t / 30000), 30000),
    "quickening": (lambda t: np.exp(-7.0588e-8 * t**1.47), 36327),
    "early rise": (lambda t: (1.03 - 0.03 * np.exp(-t / 700)) * np.exp(-1.2e-5 * t), 32186),
}


@pytest.mark.parametrize("name", CURVES)
def test_a_known_life_comes_back(name):
    curve, life_h = CURVES[name]
    assert forecasts(history_of(curve(HOURS)))[0].life_h["p50"] == pytest.approx(life_h, rel=0.05)
    lives = [one.life_h for one in forecasts(history_of(noisy(curve(HOURS), 0.003, units=10)))]
    assert sum(life["p05"] < life_h < (life["p95"] or np.inf) for life in lives) >= 9


def test_other_units_make_a_forecast_better():
    curve = CURVES["slowing"][0]
    flux = noisy(curve(HOURS), 0.01, units=12)
    together = medians(forecasts(history_of(flux)), 20000)
    alone = np.array([medians(forecasts(history_of(row)), 20000) for row in flux])
    assert np.abs(together - curve(20000)).mean() < 0.6 * np.abs(alone - curve(20000)).mean()


def test_a_stray_unit_keeps_its_own_rate():
    rates = np.r_[5e-5, np.full(24, 1e-5)]
    found = forecasts(history_of(noisy(np.exp(-np.outer(rates, HOURS)), 0.002, units=25)))
    assert medians(found, 12000) == pytest.approx(np.exp(-rates * 12000), abs=0.02)


def test_luminosity_from_its_first_3024_h(reference_data):
    path = reference_data / "degradation" / "luminosity.csv"
    (default,) = ledtwin.backtest(path, until=3024, methods="default")["methods"]
    assert default["units"] == 75
    assert default["error"] <= 0.035


@pytest.mark.parametrize("names", [real.TUNING, real.HELD_OUT], ids=["tuning", "held out"])
def test_lm80_curves_from_their_first_6000_h(reference_data, names):
    paths = real.workbooks(reference_data, names)
    found = real.outcomes(paths, real.LM80_CUT_H, real.LONG_H, methods=["default", "tm21"])
    error, coverage, _ = real.scores(found["hybrid"])
    assert error <= real.scores(found["tm21"])[0]
    assert 0.8 <= coverage <= 0.97

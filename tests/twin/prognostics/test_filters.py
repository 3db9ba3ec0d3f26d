from dataclasses import replace

import numpy as np
import pytest
from scipy import linalg, stats
from statsmodels.tsa.statespace.kalman_filter import KalmanFilter

from tests.forecast_support import HOURS, fitted, forecasts, history_of, medians, noisy
from twin.prognostics.methods.state_space import Bending, Model, Polynomial, linearised, unscented


def van_loan(size, dt):
    """The transition and the process noise of a chain of integrators, by matrix exponential."""
    chain, drive = np.eye(size, k=1), np.diag(np.eye(size)[-1])
    block = linalg.expm(dt * np.block([[-chain, drive], [0 * chain, chain.T]]))
    transition = block[size:, size:].T
    return transition, transition @ block[:size, size:]


@pytest.mark.parametrize("propagate", [linearised, unscented])
@pytest.mark.parametrize("size", [2, 3])
def test_the_filter_equals_statsmodels(size, propagate):
    readings = np.cumsum(np.random.default_rng(0).normal(0.1, 0.1, 15))
    readings[4] = np.nan
    transition, drive = van_loan(size, 0.2)
    peer = KalmanFilter(1, size, design=np.eye(size)[:1], obs_cov=[[0.01]], transition=transition)
    peer["selection"], peer["state_cov"] = np.eye(size), 0.3 * drive
    peer.initialize_known(np.zeros(size), transition @ transition.T + 0.3 * drive)
    peer.bind(readings.copy())
    expected = peer.filter()

    model = Model(Polynomial(size), propagate, np.zeros(size), np.eye(size), 0.3, 0.01)
    filtered, _ = model.filter(np.full((15, 1), 0.2), readings[:, None])
    assert filtered[-1][0][0] == pytest.approx(expected.filtered_state[:, -1])
    assert filtered[-1][1][0] == pytest.approx(expected.filtered_state_cov[:, :, -1])
    assert sum(step[2][0] for step in filtered) == pytest.approx(expected.llf)


@pytest.mark.parametrize("bend", [-2.0, 0.0, 0.7])
def test_the_jacobian_equals_finite_differences(bend):
    state, dt, dynamics = np.array([[0.3, 1.2, bend]]), np.array([0.4]), Bending()
    nudges = 1e-6 * np.eye(3)
    slopes = (dynamics.step(state + nudges, dt) - dynamics.step(state - nudges, dt)) / 2e-6
    assert dynamics.jacobian(state, dt)[0] == pytest.approx(slopes.T, abs=1e-6)


def test_em_recovers_the_noises_and_the_start():
    rng = np.random.default_rng(0)
    transition, drive = van_loan(2, 0.25)
    state, readings = rng.normal([0, 1.5], 0.2, (150, 2)), []
    for _ in range(20):
        state = state @ transition.T + rng.multivariate_normal([0, 0], 0.5 * drive, 150)
        readings.append(state[:, 0] + rng.normal(0, 0.1, 150))
    guess = Model(Polynomial(2), linearised, np.zeros(2), np.eye(2), 3.0, 0.1)
    model = guess.learned(np.full((20, 150), 0.25), np.array(readings))
    assert (model.intensity, model.noise) == pytest.approx((0.5, 0.01), rel=0.15)
    assert model.start_mean == pytest.approx([0, 1.5], abs=0.1)


@pytest.mark.parametrize(
    ("method", "curve"),
    [
        ("kalman", lambda t: 1 - 1e-5 * t),
        ("kalman-quadratic", lambda t: 1 - 5e-6 * t - 1e-9 * t**2),
        *((name, lambda t: 0.8 + 0.2 * np.exp(-t / 5000)) for name in ("ekf", "ukf", "particle")),
    ],
)
def test_each_filter_carries_on_its_own_curve(method, curve):
    found = forecasts(history_of(noisy(curve(HOURS), 3e-4, units=5)), method)
    assert medians(found, 10000) == pytest.approx(curve(10000), abs=0.005)


def test_the_particles_match_the_exact_posterior(monkeypatch):
    """With a bend that stays put, the readings given the bend are a linear regression."""
    monkeypatch.setattr(Bending, "BEND_WALK", 1e-9)
    age = np.linspace(0.125, 1, 8)
    readings = noisy(np.expm1(-1.2 * age) / -1.2, 0.03)[0]
    bends = np.linspace(-4, 3, 280)
    weights = stats.norm.pdf(bends)
    for at, bend in enumerate(bends):
        shape = np.expm1(bend * age) / bend
        covariance = 0.1**2 + 0.5**2 * np.outer(shape, shape) + 0.03**2 * np.eye(8)
        weights[at] *= stats.multivariate_normal.pdf(readings, shape, covariance)
    mean = np.average(bends, weights=weights)
    sd = np.sqrt(np.average((bends - mean) ** 2, weights=weights))

    method = fitted(history_of(1 - 1e-5 * HOURS), "particle")
    start = {"start_mean": np.array([0, 1.0, 0]), "start_covariance": np.diag([0.1, 0.5, 1]) ** 2}
    method.model = replace(method.model, **start, intensity=0, noise=0.03**2)
    states = method.last_states(np.full((8, 1), 0.125), readings[:, None], np.random.default_rng(0))
    assert (states[:, 2].mean(), states[:, 2].std()) == pytest.approx((mean, sd), abs=0.2 * sd)

import numpy as np
import pytest

from twin.monitoring.remaining_life import FailureLaw, Run, learn_failure_law, prognose

EUCLIDEAN, MAHALANOBIS = FailureLaw(1.0912, 0.8086), FailureLaw(2.3105, 0.6746)


def test_the_papers_failure_limits():
    assert EUCLIDEAN.limit(3.28) == pytest.approx(2.851, abs=5e-4)
    assert MAHALANOBIS.limit(28.81) == pytest.approx(22.30, abs=5e-3)


def test_the_slope_is_the_papers_running_mean():
    falling = 3.28 - np.cumsum(np.random.default_rng(0).uniform(0, 0.004, 100))
    distance = np.concatenate([np.linspace(2.5, 3.28, 20), falling])
    mean = 0.0
    for step, change in enumerate(np.diff(distance[19:]), start=1):
        mean = (step - 1) / step * mean + change / step
    found = prognose(np.arange(120.0), distance, 0, EUCLIDEAN)
    assert found.remaining_h == pytest.approx((2.8513 - distance[-1]) / mean, rel=2e-3)
    assert found.remaining_h > 0


@pytest.mark.parametrize(
    ("distance", "alarm", "law", "status", "remaining_h"),
    [
        ([1, 1, 1], None, EUCLIDEAN, "healthy", None),
        ([2.6, 3, 3.28], 0, EUCLIDEAN, "no-trend", None),
        ([3.28, 3, 2.8], 0, EUCLIDEAN, "failed", 0),
        ([4, 5, 6], 0, FailureLaw(10, 0), "forecast", 4),
        ([6, 5, 4], 0, FailureLaw(10, 0), "no-trend", None),
        ([4, 8, 12], 0, FailureLaw(10, 0), "failed", 0),
    ],
)
def test_each_course_has_its_status(distance, alarm, law, status, remaining_h):
    found = prognose(np.arange(3.0), np.array(distance, float), alarm, law)
    assert (found.status, found.remaining_h) == (status, remaining_h)


def test_the_constants_are_learned_from_runs():
    runs = [Run(peak, MAHALANOBIS.limit(peak), peak / 2) for peak in (34, 40, 60)]
    law = learn_failure_law(runs)
    assert (law.factor, law.exponent, law.onset) == pytest.approx((2.3105, 0.6746, 17))
    assert learn_failure_law([Run(30, 24, None)]).limit(40) == pytest.approx(32)
    assert learn_failure_law([Run(8, 8, None), Run(18, 18, None)]).limit(5) == pytest.approx(12)

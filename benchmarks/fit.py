"""The lumen fit on simulated tests: its speed, its errors, and how often its intervals cover."""

import sys
from itertools import product

import numpy as np
import pandas as pd

import ledtwin
from benchmarks.measure import report, run_ledtwin, scratch

TRUTH = {"C": 3.3, "B_K": -4091.0, "n": 1.7, "beta": 0.8, "sigma_ln_C": 0.2, "sigma_beta": 0.05}


def simulated_test(
    seed: int,
    units: int = 25,
    temperatures_C: tuple[float, ...] = (55, 85, 105),
    currents_A: tuple[float, ...] = (0.35, 0.7, 1.0),
    noise: float = 0.003,
    **changes: float,
) -> pd.DataFrame:
    """A 10,000 h test as the plain table. The law is written out here, apart from the product's."""
    law, random = TRUTH | changes, np.random.default_rng(seed)
    case_C, current_A = np.repeat(list(product(temperatures_C, currents_A)), units, axis=0).T
    hours = np.arange(0, 10_001, 1000)
    alpha = law["C"] * current_A ** law["n"] * np.exp(law["B_K"] / (case_C + 273.15))
    at_6000_h = alpha * 6000 ** law["beta"] * random.lognormal(0, law["sigma_ln_C"], len(alpha))
    beta = random.normal(law["beta"], law["sigma_beta"], len(alpha))
    flux = np.exp(-at_6000_h[:, None] * (hours / 6000) ** beta[:, None])
    flux[:, 1:] += random.normal(0, noise, flux[:, 1:].shape)
    by_unit = {"unit": 1 + np.arange(len(alpha)), "case_temp_C": case_C, "current_A": current_A}
    table = pd.DataFrame(by_unit).merge(pd.DataFrame({"hours": hours}), how="cross")
    return table.assign(flux_rel=flux.ravel())


def main(tests: int = 80) -> None:
    with scratch() as folder:
        simulated_test(0).to_csv(folder / "test.csv", index=False)
        report("fit, 225 units", run_ledtwin("fit", folder / "test.csv"), "10 s")
        report("tm21, 225 units", run_ledtwin("tm21", folder / "test.csv"))
    fits = [ledtwin.fit(simulated_test(seed)) for seed in range(tests)]
    for name, truth in TRUTH.items():
        errors = np.array([fit["lumen"][name] / truth - 1 for fit in fits])
        low, high = np.array([fit["intervals"][name] for fit in fits]).T
        report(
            f"{name}, {tests} simulated tests",
            f"bias {errors.mean():+.1%}, worst {np.abs(errors).max():.1%}, "
            f"covered {np.mean((low <= truth) & (truth <= high)):.1%}",
            "8 %; 90 to 99 %" if name in ("B_K", "n", "beta") else "",
        )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))

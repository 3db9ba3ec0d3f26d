"""The default forecast on 75 simulated units: `python -m benchmarks.forecast`."""

import numpy as np
import pandas as pd

from benchmarks.measure import report, run_ledtwin, scratch


def simulated_test(readings: int) -> pd.DataFrame:
    """25 units at each of three temperatures, read every 336 h."""
    rng = np.random.default_rng(0)
    hours = 336.0 * np.arange(1, readings + 1)
    units = []
    for unit, case_C in enumerate(np.repeat([25, 65, 105], 25)):
        alpha = 0.7 * np.exp(-1850 / (case_C + 273.15) + rng.normal(0, 0.2))
        flux = np.exp(-alpha * hours**0.55) + rng.normal(0, 0.01, readings)
        units.append({"unit": unit, "hours": hours, "case_temp_C": case_C, "flux_rel": flux})
    return pd.concat(map(pd.DataFrame, units))


def main() -> None:
    with scratch() as folder:
        for readings in (9, 29):
            path = folder / f"{readings}.csv"
            simulated_test(readings).to_csv(path, index=False)
            cost = run_ledtwin("forecast", path, "--json")
            report(f"forecast, 75 units of {readings} readings", cost, "10 s, 1,000 MB")


if __name__ == "__main__":
    main()

"""The cost of `sync`: a million readings, ten times fewer, and one more day of a long history."""

import time
from pathlib import Path

import numpy as np
import pandas as pd

import ledtwin
from benchmarks.measure import STREET, report, run_ledtwin, scratch, timed
from twin.mission.weather import HOURS_PER_YEAR, built_in_climate

FLEET, LONG_FLEET = 115, 20


def simulated_readings(luminaires: int, first_day: int, days: int) -> pd.DataFrame:
    """Hourly rows of six channels, in the order of time, near what the street case would give."""
    hour = np.repeat(np.arange(24 * first_day, 24 * (first_day + days)), luminaires)
    noise = np.random.default_rng(first_day).normal(size=(5, len(hour)))
    local_h = hour - 7
    ambient_C = built_in_climate("tucson").ambient_C[local_h % HOURS_PER_YEAR]
    lit = ~np.isin(local_h % 24, range(7, 19))
    level = lit * np.where(np.isin(local_h % 24, range(6, 24)), 1, 0.5)
    start = np.datetime64("2020-01-01T00:00:00")
    columns = {
        "luminaire": np.resize([f"L{number:04d}" for number in range(luminaires)], len(hour)),
        "time": np.datetime_as_string(start + hour * np.timedelta64(1, "h"), timezone="UTC"),
        "ambient_C": ambient_C + 0.3 * noise[0],
        "board_C": ambient_C + 45 * level + 0.3 * noise[1],
        "driver_C": ambient_C + 25 * level + 0.3 * noise[2],
        "current_A": 0.7 * level * (1 + 0.005 * noise[3]),
        "voltage_V": lit * (66 + 5 * level + 0.1 * noise[4]),
        "power_W": 55 * level,
        "simulated": 1,
    }
    return pd.DataFrame(columns).round(3)


def bulk(folder: Path) -> None:
    costs = {}
    for luminaires in (FLEET // 10 + 1, FLEET):
        count, path = luminaires * HOURS_PER_YEAR, folder / f"{luminaires}.csv"
        # In parts, since a child process starts from its parent's peak memory.
        for day in range(0, 365, 5):
            rows = simulated_readings(luminaires, day, 5)
            rows.to_csv(path, mode="a", header=not day, index=False)
        costs[count] = cost = run_ledtwin("sync", STREET, path, "--store", path.with_suffix(".db"))
        aim = "30 s and 1,000 MB" if luminaires == FLEET else ""
        report(f"sync, {count:,} readings into SQLite", cost, aim)
    (few, small), (many, large) = costs.items()
    start_s = run_ledtwin("sync", STREET, "--store", folder / "empty.db").cpu_s
    for name, spent_s in (("in all", 0.0), ("less start-up", start_s)):
        ratio = (large.cpu_s - spent_s) / (small.cpu_s - spent_s) * 10 * few / many
        report(f"CPU time for ten times the readings, {name}", f"{ratio:.1f} times", "at most 11")
    store = path.with_suffix(".db")
    report("size of the store", f"{store.stat().st_size / many:.0f} bytes a reading")
    report(f"status of {FLEET} luminaires", run_ledtwin("status", "--store", store))
    report("status again", run_ledtwin("status", "--store", store))
    shared = run_ledtwin("sync", STREET, path, "--store", folder / "two.db", "--workers", 2)
    report("sync of the same with --workers 2", shared)


def one_more_day(folder: Path) -> None:
    for name, days in (("one month", 30), ("five years", 5 * 365)):
        store = folder / f"{days} days.db"
        ledtwin.sync(STREET, simulated_readings(LONG_FLEET, 0, days), store=store)
        next_days = [simulated_readings(LONG_FLEET, days + more, 1) for more in range(3)]

        def add_a_day(store: Path = store, rows: list[pd.DataFrame] = next_days) -> None:
            ledtwin.sync(STREET, rows.pop(0), store=store)
            ledtwin.status(store)

        start_s = time.process_time()
        wall_s, _ = timed(add_a_day, repeats=3)
        cost = f"{wall_s:.2f} s ({(time.process_time() - start_s) / 3:.2f} s of CPU)"
        report(f"one more day and status, {LONG_FLEET} luminaires, {name}", cost)


def main() -> None:
    with scratch() as folder:
        # The solvers run once for a design, and are timed elsewhere.
        ledtwin.sync(STREET, store=folder / "empty.db")
        bulk(folder)
        one_more_day(folder)


if __name__ == "__main__":
    main()

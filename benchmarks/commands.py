"""The street case from the command line: cold, cached, and diagnosed."""

from benchmarks.measure import STREET, Cost, report, run_ledtwin, scratch


def _best(*arguments: object) -> Cost:
    return min((run_ledtwin(*arguments) for _ in range(3)), key=lambda cost: cost.wall_s)


def main() -> None:
    with scratch() as folder:
        report("ledtwin --help", _best("--help"), "0.5 s")
        cold, cached = run_ledtwin("simulate", STREET), _best("simulate", STREET)
        report("simulate, empty solver cache", cold, "10 s, 1 GB")
        report("simulate, solvers cached", cached, "5 s")
        report("simulate, cached, with its report", _best("simulate", STREET, "--out", folder))
        diagnosis = _best("diagnose", STREET, "--years", 10, "--observe", "dark=yes")
        report("diagnose over simulate, cached", f"{diagnosis.wall_s / cached.wall_s:.2f}", "≤ 1")


if __name__ == "__main__":
    main()

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("OMP_NUM_THREADS", "1")

from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def solver_cache(tmp_path_factory):
    """An empty cache for the run, shared by its workers, unless LEDTWIN_CACHE names one."""
    base = tmp_path_factory.getbasetemp()
    shared = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base
    os.environ.setdefault("LEDTWIN_CACHE", str(shared / "solver-cache"))


@pytest.fixture(scope="session")
def reference_data():
    folder = os.environ.get("LEDTWIN_REFERENCE_DATA")
    if not folder:
        pytest.skip("LEDTWIN_REFERENCE_DATA does not name the folder of reference files")
    return Path(folder).resolve()


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """In CI everything is installed, so a skip means that something is broken."""
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome = "failed"
        report.longrepr = f"a test may not be skipped in CI: {report.longrepr}"
    return report

"""Installs outside the checkout, with only the required dependencies, and so without DOLFINx."""

import json
import os
import shutil
import subprocess
import sys

import pytest

from tests.support import ROOT

UV = [sys.executable, "-m", "uv", "--quiet"]
# The oldest Python that we support, where the system has it; Debian 12 does.
PYTHON = shutil.which("python3.11", path="/usr/bin") or sys.executable
ENVIRONMENT = {
    name: value for name, value in os.environ.items() if name not in ("PYTHONPATH", "VIRTUAL_ENV")
}


def run(*command, cwd):
    done = subprocess.run(
        list(map(str, command)), cwd=cwd, env=ENVIRONMENT, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def environment(tmp_path_factory):
    folder = tmp_path_factory.mktemp("installed")
    run(*UV, "venv", "--python", PYTHON, folder, cwd=folder)
    return folder


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_install_simulates_places_sensors_and_syncs(source, environment, tmp_path):
    if source == "wheel":
        run(
            *UV,
            "build",
            "--wheel",
            "--python",
            sys.executable,
            "--out-dir",
            tmp_path,
            ROOT,
            cwd=tmp_path,
        )
    package = next(tmp_path.glob("*.whl")) if source == "wheel" else f"git+{ROOT.as_uri()}"
    # Without this variable Python would compile the dependencies again on every command.
    ENVIRONMENT.pop("PYTHONDONTWRITEBYTECODE", None)
    run(
        *UV,
        "pip",
        "install",
        "--python",
        environment,
        "--reinstall-package",
        "ledtwin",
        package,
        cwd=tmp_path,
    )

    def ledtwin(*arguments):
        return json.loads(run(environment / "bin" / "ledtwin", *arguments, "--json", cwd=tmp_path))

    lamp = [ledtwin("init", "lamp")["file"], "--set", "simulation={units: 50, mesh: coarse}"]
    result = ledtwin("simulate", *lamp)
    assert result["solvers"]["fe"].startswith("scikit-fem")
    assert "DOLFINx is not installed" in " ".join(result["warnings"])
    assert result["initial"]["flux_lm"] > 5000
    assert len(ledtwin("sensors", *lamp, "--count", 1)["sensors"]) == 1
    ledtwin("telemetry", *lamp, "--luminaires", 2, "--days", 3, "--to", "readings.csv")
    assert ledtwin("sync", *lamp, "readings.csv", "--store", "fleet.db")["accepted"] > 100

import csv
import json
import re
import subprocess
import sys

import numpy as np
import pytest

import ledtwin
from tests.support import SMALL, STREET, cli_json, figures, needs_dolfinx, run_cli, write_luminaire


@pytest.fixture(scope="module")
def street(reference_data, tmp_path_factory):
    folder = tmp_path_factory.mktemp("street")
    done = run_cli(
        "simulate", reference_data.parent / "cases" / "street.yaml", "--json", "--out", folder
    )
    assert (done.returncode, done.stderr) == (0, "")
    return json.loads(done.stdout), folder


@needs_dolfinx
def test_the_reference_lantern_is_believable(street):
    result, _ = street
    initial, curves = result["initial"], result["curves"]
    assert 120 < initial["flux_lm"] / initial["power_W"] < 170
    assert 50 < initial["case_max_C"] < 70
    assert (result["life_h"]["L80B10"] or result["horizon_h"]) > 60_000
    assert 0 < np.interp(10, curves["years"], curves["failed_fraction"]) < 0.1
    assert re.match(r"DOLFINx \d", result["solvers"]["fe"])
    assert re.match(r"ngspice \d", result["solvers"]["spice"])
    assert (
        len({len(curve) for curve in (*curves.values(), *result["bayesian_network"].values())}) == 1
    )


def test_the_same_seed_gives_the_same_numbers_in_python_and_on_disk(street):
    result, folder = street
    again = json.loads(json.dumps(figures(STREET)))
    assert (again["curves"], again["life_h"]) == (result["curves"], result["life_h"])
    assert json.loads((folder / "result.json").read_text()) == result
    rows = list(csv.DictReader((folder / "curves.csv").open()))
    assert [float(row["flux_median"]) for row in rows] == result["curves"]["flux_median"]
    assert figures(SMALL, {"simulation.seed": 2})["curves"] != figures(SMALL)["curves"]


def test_the_report_is_whole_and_needs_no_network(street):
    page = (street[1] / "report.html").read_text()
    assert not re.search(
        r"<(script|link|img)[^>]+(src|href)=\"https?:", page.split("</script>")[-1]
    )
    assert not re.search(r"<script[^>]+src=", page[:3000])
    for title in (
        "Light output",
        "Colour shift",
        "Survival",
        "Board temperature",
        "Bayesian network",
    ):
        assert re.search(f"<h2>[^<]*{title}", page)


def test_users_text_stays_text_in_the_report_and_tables(tmp_path):
    name = "</script><img src=x onerror=alert(1)>"
    parts = [{"name": "=1+1<b>", "distribution": "exponential", "scale_h": 1e4}]
    ledtwin.simulate(SMALL, {"name": name, "reliability.extra_parts": parts}).save(tmp_path)
    page = (tmp_path / "report.html").read_text()
    assert name not in page
    assert "=1+1<b>" not in page
    assert "'=1+1<b>" in (tmp_path / "causes.csv").read_text()


def test_init_never_replaces_a_file(tmp_path):
    assert cli_json("init", tmp_path / "new")["file"] == str(tmp_path / "new" / "luminaire.yaml")
    done = run_cli("init", tmp_path / "new", "--example", "bulb")
    assert (done.returncode, "already exists" in done.stderr) == (2, True)
    assert ledtwin.load(tmp_path / "new").to_dict()["name"] == "Street lantern"


def test_bad_input_exits_with_2_and_writes_nothing(tmp_path):
    done = run_cli(
        "simulate", write_luminaire(tmp_path), "--set", "led.curent_A=1", "--out", tmp_path / "out"
    )
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr.startswith("Error: ")
    assert "did you mean 'current_A'" in done.stderr
    assert not (tmp_path / "out").exists()


def test_doctor_names_the_command_for_what_is_missing(monkeypatch):
    monkeypatch.setenv("NGSPICE_LIBRARY_PATH", "/absent/libngspice.so")
    result = ledtwin.doctor()
    assert "missing: sudo apt-get install libngspice0" in result.summary
    assert [check["found"] for check in result["checks"] if check["name"] == "scikit-fem"] == [True]


def test_help_imports_no_numerical_stack():
    command = [sys.executable, "-X", "importtime", "-m", "ledtwin", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "simulate" in done.stdout
    assert not re.search(r"\| +(numpy|scipy|pandas|pydantic)$", done.stderr, re.MULTILINE)

"""The command line, run in this process: a new one would spend seconds on its imports."""

import json

import pytest
from typer.testing import CliRunner

from ledtwin.cli import app


def command_json(*arguments):
    done = CliRunner().invoke(app, [*map(str, arguments), "--json"], catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return json.loads(done.stdout, parse_constant=lambda name: pytest.fail(f"{name} in the JSON"))

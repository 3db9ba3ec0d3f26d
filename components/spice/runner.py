"""Runs ngspice in a child process, since PySpice leaks memory and a circuit can hang or crash."""

import ctypes.util
import io
import json
import os
import subprocess
import sys
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np

from components.errors import ComponentError
from components.physics import Array

TIME_LIMIT_S = 120
INSTALL_COMMAND = "sudo apt-get install libngspice0"


@dataclass(frozen=True)
class Transient:
    netlist: str
    vectors: tuple[str, ...]


def find_library() -> str:
    """ngspice's shared library. PySpice alone would miss Debian's `libngspice.so.0`."""
    library = os.environ.get("NGSPICE_LIBRARY_PATH") or ctypes.util.find_library("ngspice")
    if not library:
        raise ComponentError(_missing("its shared library was not found"))
    return library


def run_transients(transients: list[Transient]) -> tuple[list[dict[str, Array]], str]:
    """Each run's vectors by name, and the solver's name with its version."""
    try:
        done = subprocess.run(
            [sys.executable, "-P", str(Path(__file__).with_name("child.py"))],
            input=json.dumps([asdict(transient) for transient in transients]).encode(),
            capture_output=True,
            timeout=TIME_LIMIT_S,
            env={**os.environ, "NGSPICE_LIBRARY_PATH": find_library()},
            check=False,
        )
    except subprocess.TimeoutExpired:
        raise ComponentError(f"ngspice did not finish in {TIME_LIMIT_S} s") from None
    if done.returncode:
        reason = done.stderr.decode(errors="replace").strip()[-600:]
        raise ComponentError(
            _missing(reason) if done.returncode == 3 else f"ngspice failed: {reason}"
        )
    with np.load(io.BytesIO(done.stdout)) as arrays:
        runs = [
            dict(zip(transient.vectors, arrays[str(index)], strict=True))
            for index, transient in enumerate(transients)
        ]
        return runs, str(arrays["solver"])


def _missing(reason: str) -> str:
    return (
        f"ngspice is needed for this driver, but {reason}. Install it (`{INSTALL_COMMAND}`), "
        "point NGSPICE_LIBRARY_PATH at it, or set driver.topology to datasheet"
    )

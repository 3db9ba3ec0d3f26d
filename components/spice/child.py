"""The ngspice child process. It answers each JSON line on standard input with one JSON line,
followed by the run's vectors as raw doubles.
"""

import json
import logging
import os
import sys
import threading
import time
from contextlib import suppress
from typing import Any

import numpy as np
import PySpice
from PySpice.Spice.NgSpice.Shared import NgSpiceShared

MAX_MEMORY_BYTES = 3 * 2**30


def main() -> None:
    # ngspice's C code may print, so the answers get a descriptor of their own.
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    logging.disable(logging.CRITICAL)
    _confine(int(sys.argv[1]))

    def answer(header: dict[str, Any], body: bytes = b"") -> None:
        answers.write(json.dumps(header | {"bytes": len(body)}).encode() + b"\n" + body)
        answers.flush()

    try:
        ngspice = NgSpiceShared.new_instance()
    except (OSError, AttributeError):
        answer({"missing": f"{os.environ['NGSPICE_LIBRARY_PATH']} could not be loaded"})
        return
    answer({"solver": f"ngspice {ngspice.ngspice_version} (PySpice {PySpice.__version__})"})
    for line in sys.stdin:
        answer(*_run(ngspice, **json.loads(line)))


def _confine(parent: int) -> None:
    """Cap the memory, and end with the parent even if that is killed in the middle of a run."""
    with suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (MAX_MEMORY_BYTES, MAX_MEMORY_BYTES))

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()


def _run(
    ngspice: NgSpiceShared, netlist: str, vectors: list[str], stop_s: float
) -> tuple[dict[str, Any], bytes]:
    log = []
    for step in (lambda: ngspice.load_circuit(netlist), ngspice.run):
        # PySpice takes harmless notes for errors, so the run is judged by its vectors alone.
        with suppress(NameError):
            step()
        log += [line for line in ngspice.stdout.splitlines() if "error" in line.lower()]
        log += ngspice.stderr.splitlines()
    plot = {} if ngspice.last_plot == "const" else ngspice.plot(None, ngspice.last_plot)
    if not all(name in plot for name in ["time", *vectors]):
        return {"failure": log}, b""
    table = np.array([plot[name]._data for name in ["time", *vectors]], float)
    if not (table.size and table[0, -1] >= stop_s * (1 - 1e-6) and np.isfinite(table).all()):
        return {"failure": log}, b""
    for tidy in (ngspice.remove_circuit, ngspice.destroy):
        with suppress(NameError):
            tidy()
    return {}, table.tobytes()


if __name__ == "__main__":
    main()

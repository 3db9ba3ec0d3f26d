"""The ngspice child process: netlists as JSON on standard input, vectors as .npz on output."""

import io
import json
import logging
import os
import sys
from contextlib import suppress
from typing import Any

import numpy as np
import PySpice
from PySpice.Spice.NgSpice.Shared import NgSpiceCommandError, NgSpiceShared


def main() -> int:
    # ngspice's C code may print, so the results get a descriptor of their own.
    results = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    logging.disable(logging.CRITICAL)
    try:
        ngspice = NgSpiceShared.new_instance()
    except OSError:
        print(f"{os.environ['NGSPICE_LIBRARY_PATH']} could not be loaded", file=sys.stderr)
        return 3
    arrays: dict[str, Any] = {
        "solver": f"ngspice {ngspice.ngspice_version} (PySpice {PySpice.__version__})"
    }
    for index, transient in enumerate(json.load(sys.stdin)):
        ngspice.load_circuit(transient["netlist"])
        # ngspice 42 and later print harmless notes that PySpice takes for errors.
        with suppress(NgSpiceCommandError):
            ngspice.run()
        log = ngspice.stderr
        if "aborted" in log or ngspice.last_plot == "const":
            print(log, file=sys.stderr)
            return 1
        plot = ngspice.plot(None, ngspice.last_plot)
        arrays[str(index)] = np.array([plot[name]._data for name in transient["vectors"]])
        ngspice.remove_circuit()
        ngspice.destroy()
    buffer = io.BytesIO()
    np.savez(buffer, **arrays)
    results.write(buffer.getvalue())
    results.close()
    return 0


if __name__ == "__main__":
    sys.exit(main())

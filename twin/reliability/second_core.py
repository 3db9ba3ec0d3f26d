"""Inference in a child process, which imports pgmpy while this one solves and ages.

A command that runs once gains the whole import; a script that runs many is better off without.
"""

import gc
import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Any, TypeVar

Answer = TypeVar("Answer")

_child: ContextVar["subprocess.Popen[bytes] | None"] = ContextVar("child", default=None)


@contextmanager
def inference_on_second_core() -> Iterator[None]:
    pipe = subprocess.PIPE
    command = [sys.executable, "-P", "-m", __name__]
    child = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL)
    token = _child.set(child)
    try:
        yield
    finally:
        _child.reset(token)
        child.kill()
        child.wait()


def infer(function: Callable[..., Answer], *arguments: Any) -> Answer:
    """Call a function of `inference` in the child if there is one that works, else here."""
    child = _child.get()
    if child and child.stdin and child.stdout:
        with suppress(OSError, EOFError):
            pickle.dump((function, arguments), child.stdin)
            child.stdin.flush()
            answer: Answer = pickle.load(child.stdout)
            return answer
    return function(*arguments)


def _serve() -> None:
    """Ends with an error when the parent's pipe closes, so that it never outlives the parent."""
    from twin.reliability.inference import load_pgmpy

    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    gc.disable()  # collections only slow an import, and this process is short-lived
    load_pgmpy()
    while True:
        function, arguments = pickle.load(sys.stdin.buffer)
        pickle.dump(function(*arguments), answers)
        answers.flush()


if __name__ == "__main__":
    _serve()

"""A solver in another language. It runs as a child process, and asks for every oracle over a pipe.

The program first reads one line with the length of z, the step and the start. Each line that it then writes is a word
followed by numbers:

    forward Z           It reads one line in reply, which holds Fz.
    resolvent STEP Z    It reads one line in reply, which holds the resolvent at z.
    iterate Z           It gets no reply.
"""

import subprocess
from collections.abc import Callable, Iterable
from typing import IO

import numpy as np

from splitbench import Lipschitz, Vector

STEP_SHARE = 0.9  # the extragradient method converges for steps below 1/L


def send(pipe: IO[str] | None, numbers: Iterable[float]) -> None:
    """Write `numbers` to `pipe` as one line, with all their digits."""
    print(*(f"{number:.17g}" for number in numbers), file=pipe, flush=True)


def piped(problem: Lipschitz, callback: Callable[[Vector], None], program: str = "./extragradient") -> None:
    """Run the executable `program`, and answer its requests until the harness ends the run."""
    with subprocess.Popen([program], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as child:
        try:
            send(child.stdin, [problem.start.size, STEP_SHARE / problem.lipschitz, *problem.start])
            for line in child.stdout or ():
                request, *words = line.split()
                numbers = np.array(words, dtype=float)
                if request == "forward":
                    send(child.stdin, problem.forward(numbers))
                elif request == "resolvent":
                    send(child.stdin, problem.resolvent(numbers[1:], numbers[0]))
                elif request == "iterate":
                    callback(numbers)
                else:
                    raise ValueError(f"{program} made the unknown request {request!r}")
            if child.wait():
                raise RuntimeError(f"{program} ended with the exit status {child.returncode}")
        finally:
            child.kill()  # the harness ends a run by raising an exception inside `callback`

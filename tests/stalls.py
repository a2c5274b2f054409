"""Tells a stall of the whole machine from one of ours.

On each processor a witness does nothing but sleep, at the highest priority that it can get. If it wakes late, or the
wall clock steps, no program could have kept time. Run as a program, this file is that witness.
"""

import fcntl
import os
import subprocess
import sys
import time
import warnings
from contextlib import ExitStack, contextmanager, nullcontext, suppress
from pathlib import Path

# Half of the shortest time-out, the receiver's.
LONGEST_HARMLESS = 0.05
TRIES = 3


@contextmanager
def turn():
    """Holds off the other lane of `./test`, once its present test has ended."""
    with ExitStack() as stack:
        if lock := os.environ.get("LANES_LOCK"):
            # Whoever waits holds the first lock, so the other lane cannot take turn after turn.
            with Path(f"{lock}.next").open("a") as waiting:
                fcntl.flock(waiting, fcntl.LOCK_EX)
                fcntl.flock(stack.enter_context(Path(lock).open("a")), fcntl.LOCK_EX)
        yield


@contextmanager
def one_core():
    """What is started meanwhile cannot keep all cores busy, even in a burst."""
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {max(cores)})
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)


class Witnesses:
    def __init__(self, log):
        self.log, self.is_alone = log, False

    @contextmanager
    def alone(self):
        """A virtual machine may be frozen for a tenth of a second now and then, while all its cores are busy."""
        with nullcontext() if self.is_alone else turn():
            was_alone, self.is_alone = self.is_alone, True
            try:
                yield
            finally:
                self.is_alone = was_alone

    def excuse(self, since):
        """Words on the longest stall after this time of the steady clock, if there was one."""
        stalls = [line.split() for line in self.log.read_text().split("\n")[:-1]]
        longest = max((float(length) for when, length in stalls if float(when) > since), default=0)
        return f"THE MACHINE STALLED for {longest:.3f} s" if longest else None

    def unless_stalled(self, attempt, is_good):
        """Gives the attempt's result. One that is bad is tried again, aloud and alone, if the machine stalled."""
        for tries_left in reversed(range(TRIES)):
            with self.alone() if tries_left < TRIES - 1 else nullcontext(), nullcontext() if tries_left else one_core():
                began = time.monotonic()
                result = attempt()
            if is_good(result) or not tries_left or not (excuse := self.excuse(began)):
                break
            warnings.warn(f"{excuse}, so a failure in real time is TRIED AGAIN", stacklevel=2)
        return result


@contextmanager
def witnessed(log):
    with ExitStack() as stack, log.open("a") as out:
        for processor in sorted(os.sched_getaffinity(0))[:8]:
            command = [sys.executable, __file__, str(processor)]
            stack.callback(stack.enter_context(subprocess.Popen(command, stdout=out)).kill)
        yield Witnesses(log)


def witness(processor):
    os.sched_setaffinity(0, {processor})
    with suppress(PermissionError):
        os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(1))
    parent = os.getppid()
    while os.getppid() == parent:
        steady, wall = time.monotonic(), time.time()
        time.sleep(0.005)
        slept = time.monotonic() - steady
        if (stall := max(slept - 0.005, abs(time.time() - wall - slept))) > LONGEST_HARMLESS:
            # In one write, because all witnesses wake from the same stall.
            os.write(sys.stdout.fileno(), f"{time.monotonic()} {stall}\n".encode())


if __name__ == "__main__":
    witness(int(sys.argv[1]))

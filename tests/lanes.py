"""The two lanes of `./test`, and second tries for the tests in real time.

A shared machine can hold one process up for longer than a table's time-outs, and the table then rightly shuts down.
Nothing outside that process can tell such a stall from a fault, so each failure is tried again alone, with a warning.
"""

import fcntl
import os
import warnings
from contextlib import ExitStack, contextmanager
from pathlib import Path

SECOND_TRIES = 2


@contextmanager
def turn():
    """Holds off the other lane, once its present test has ended."""
    with ExitStack() as stack:
        if lock := os.environ.get("LANES_LOCK"):
            # Whoever waits holds the first lock, so the other lane cannot take turn after turn.
            with Path(f"{lock}.next").open("a") as waiting:
                fcntl.flock(waiting, fcntl.LOCK_EX)
                fcntl.flock(stack.enter_context(Path(lock).open("a")), fcntl.LOCK_EX)
        yield


class Lane:
    is_alone = False

    @contextmanager
    def alone(self):
        with ExitStack() as stack:
            if not self.is_alone:
                stack.enter_context(turn())
                self.is_alone = True
                stack.callback(setattr, self, "is_alone", False)
            yield

    def with_second_tries(self, attempt, failure):
        """Gives the last attempt's result. `failure` puts a bad result in words, and gives nothing for a good one."""
        result = attempt()
        for _ in range(SECOND_TRIES):
            if not (words := failure(result)):
                break
            warnings.warn(f"A FAILURE IN REAL TIME IS TRIED AGAIN, ALONE: {words}", stacklevel=2)
            with self.alone():
                # What the other lane has written must not keep the disk busy meanwhile.
                os.sync()
                result = attempt()
        return result


LANE = Lane()

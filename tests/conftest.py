"""What the end-to-end tests share. `./test pytest` builds the command and names it in ASTROBED."""

import os
import subprocess
from functools import partial

import pytest
from _pytest.runner import runtestprotocol
from lanes import LANE

pytest_plugins = ["browsers"]

# Far beyond any test's run, so that a hang is a failure with a name.
HANG_SECONDS = 300


def pytest_runtest_protocol(item, nextitem):
    """A test in real time that fails is run again alone, and says so."""

    def failure(reports):
        return "".join(f"{item.nodeid}\n{report.longreprtext[-1500:]}" for report in reports if report.failed)

    item.ihook.pytest_runtest_logstart(nodeid=item.nodeid, location=item.location)
    attempt = partial(runtestprotocol, item, log=False, nextitem=nextitem)
    if item.get_closest_marker("real_time"):
        reports = LANE.with_second_tries(attempt, failure)
    else:
        # It takes turns with the other lane's second tries.
        with LANE.alone():
            reports = attempt()
    for report in reports:
        item.ihook.pytest_runtest_logreport(report=report)
    item.ihook.pytest_runtest_logfinish(nodeid=item.nodeid, location=item.location)
    return True


@pytest.fixture(scope="session")
def astrobed():
    """Runs the command to its end and gives its status and text. Keywords go to `subprocess.run`."""
    if "ASTROBED" not in os.environ:
        pytest.exit("ASTROBED is not set: run the tests with ./test pytest", returncode=2)

    def run(*arguments, **options):
        defaults = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True, "timeout": HANG_SECONDS}
        return subprocess.run([os.environ["ASTROBED"], *map(str, arguments)], **defaults | options)

    return run


@pytest.fixture(scope="session")
def pointing_run(astrobed, tmp_path_factory):
    """The results folder of the scenario `pointing`, run in one process."""
    folder = tmp_path_factory.mktemp("pointing") / "results"
    result = astrobed("sim", "pointing", "--out", folder)
    assert result.returncode == 0, result.stdout + result.stderr
    return folder

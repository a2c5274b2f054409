"""A table whose emulator outlives the launch, so that a fault can be judged at its valves."""

import copy
import csv
import itertools
import json
import os
import subprocess
import time
from contextlib import ExitStack, contextmanager, suppress

from launches import RCLPY_NODES, ROOT, launched, program, wait_for

BURN = ROOT / "tests" / "scenarios" / "burn.yaml"
DOMAINS = itertools.cycle(range(20, 100))


class Table:
    def __init__(self, folder, extends, changes, stack):
        self.folder, self.stack, self.log = folder, stack, folder / "truth.csv"
        self.scenario, self.out = folder / "case.yaml", folder / "results"
        self.scenario.write_text(json.dumps({"version": 1, "extends": str(extends)} | changes))
        self.environment = os.environ | {"ROS_DOMAIN_ID": str(next(DOMAINS))}

    def start(self, *command, **options):
        process = self.stack.enter_context(subprocess.Popen(command, env=self.environment, **options))
        self.stack.callback(process.kill)
        return process

    def start_script(self, *command, **options):
        """In ROS's Python, and as our own nodes before the machine's other work, where that is allowed."""
        process = self.start("python3", RCLPY_NODES / "resident.py", *command, **options)
        with suppress(PermissionError):
            os.setpriority(os.PRIO_PROCESS, process.pid, -15)
        return process

    def start_node(self, node, **parameters):
        parameters.setdefault("scenario", self.scenario)
        given = (part for name, value in parameters.items() for part in ("-p", f"{name}:={value}"))
        return self.start(program(node), "--ros-args", "-r", f"__ns:=/{parameters.get('vehicle', '')}", *given)

    def start_emulator(self, **parameters):
        """Waits until it runs, because the cameras are to be up before the launch."""
        emulator = self.start_node("table_emulator", log=self.log, **parameters)
        wait_for(lambda: self.log.exists() or emulator.poll() is not None, "emulator")
        return emulator

    def start_vehicle(self, name):
        """Starts the emulator of one of several, and gives the table as that one's log shows it."""
        part = copy.copy(self)
        part.log = self.folder / f"{name}.csv"
        part.start_emulator(vehicle=name)
        return part

    def launch(self, *arguments):
        plant = ["--plant", "air_bearing", "table_emulator:=false"]
        return self.stack.enter_context(launched(self.out, self.scenario, *plant, *arguments, env=self.environment))

    def operate(self, *request):
        command = [os.environ["ASTROBED"], "table", *request]
        return subprocess.run(command, env=self.environment, capture_output=True, text=True, timeout=60)

    def arm(self):
        wait_for(lambda: self.operate("arm").returncode == 0, "arming")

    def check(self):
        """The first valve check that begins."""
        tries = (self.operate("check") for _ in range(1000))
        return next(tried for tried in tries if "valve 0" in tried.stdout + tried.stderr or time.sleep(0.05))

    def truth(self):
        whole_lines = self.log.read_text().split("\n")[:-1] if self.log.exists() else []
        return [{name: float(cell) for name, cell in row.items()} for row in csv.DictReader(whole_lines)]

    def wait_until_burning(self):
        wait_for(lambda: sum(row["open_valves"] > 0 for row in self.truth()) > 50, "burn")

    def last_open(self):
        return max(row["time"] for row in self.truth() if row["open_valves"])

    def assert_braked(self, fault):
        """The burn ended within 0.25 s of the fault, and the vehicle was then brought to rest and disarmed."""
        wait_for(lambda: not self.truth()[-1]["armed"], "end of braking")
        truth = self.truth()
        burnt = max(row["time"] for row in itertools.takewhile(lambda row: row["open_valves"] in (0, 0b101), truth))
        print(f"braking after {burnt - fault:.3f} s")
        assert -0.1 < burnt - fault < 0.25
        assert truth[-1]["speed"] < 0.02 < max(row["speed"] for row in truth)

    def assert_shut(self, fault):
        """The valves were open when the fault came, shut within 0.25 s, and are still shut a second later."""
        wait_for(lambda: self.truth()[-1]["time"] > max(fault + 1, time.time() - 0.5), "second after the fault")
        print(f"shut after {self.last_open() - fault:.3f} s")
        assert -0.1 < self.last_open() - fault < 0.25
        assert not any(row["armed"] for row in self.truth() if row["time"] > fault + 0.5)


@contextmanager
def table(folder, extends=BURN, **changes):
    with ExitStack() as stack:
        yield Table(folder, extends, changes, stack)

"""A campaign on a real Slurm of one node. `./test slurm` gives it a network namespace of its own."""

import getpass
import os
import signal
import socket
import subprocess
from contextlib import ExitStack

import pytest
from campaigns import assert_same_results
from launches import ROOT, wait_for

CAMPAIGN = ("campaign", "cruise_dispersed", "--runs", 36, "--duration", "2 days")
SETTINGS = """
ClusterName=test
SlurmctldHost={host}(127.0.0.1)
SlurmUser={user}
SlurmdUser={user}
AuthInfo=socket={folder}/munge.socket
StateSaveLocation={folder}
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
MailProg=/bin/true
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
NodeName={host} NodeAddr=127.0.0.1 CPUs=2
PartitionName=all Nodes=ALL Default=YES
"""


def slurm(*command):
    return subprocess.run(command, capture_output=True, text=True, timeout=60).stdout.strip()


@pytest.fixture(scope="module", autouse=True)
def cluster(tmp_path_factory):
    assert [name for _, name in socket.if_nameindex() if name.startswith(("e", "w"))] == [], "not in its own network"
    # With 127.0.0.1 alone, glibc tells Slurm that there is no network.
    subprocess.run(["ip", "address", "add", "127.0.0.2/8", "dev", "lo"], check=True)
    folder, host = tmp_path_factory.mktemp("slurm"), socket.gethostname().split(".")[0]
    (folder / "slurm.conf").write_text(SETTINGS.format(folder=folder, host=host, user=getpass.getuser()))
    # Left to itself, slurmd asks systemd for a control group.
    (folder / "cgroup.conf").write_text("CgroupPlugin=cgroup/v1\n")
    (folder / "munge.key").write_bytes(os.urandom(64))
    files = [f"--{name}-file={folder}/munge.{name}" for name in ("key", "pid", "seed", "log")]
    with ExitStack() as stack, pytest.MonkeyPatch.context() as patch:

        def start(*command):
            stack.callback(stack.enter_context(subprocess.Popen(command)).terminate)

        patch.setenv("SLURM_CONF", str(folder / "slurm.conf"))
        start("munged", "--foreground", "--force", f"--socket={folder}/munge.socket", *files)
        wait_for((folder / "munge.socket").exists, "munge")
        start("slurmctld", "-D")
        start("slurmd", "-D")
        wait_for(lambda: slurm("sinfo", "--noheader", "--format=%t") == "idle", "idle node")
        yield


def kill_task_0_after_a_run(astrobed, folder):
    """Gives its job."""
    result = astrobed(*CAMPAIGN, "--slurm", 3, "--out", folder, "--", "--time=10")
    assert result.returncode == 0, result.stderr
    task = f"{result.stdout.split()[1]}_0"
    wait_for((folder / "tasks-3/0/runs/0/0.json").exists, "first run")
    slurm("scancel", "--full", f"--signal={signal.SIGKILL:d}", task)
    wait_for(lambda: not slurm("squeue", "--noheader", f"--jobs={task}"), "end of the task")
    assert not (folder / "tasks-3/0/runs/0/33.json").exists()
    return task


def wait_for_the_queue():
    wait_for(lambda: not slurm("squeue", "--noheader"), "empty queue", seconds=300)


@pytest.fixture(scope="module")
def one_machine(astrobed, tmp_path_factory):
    folder = tmp_path_factory.mktemp("one")
    astrobed(*CAMPAIGN, "--out", folder)
    return folder


def test_a_task_that_is_killed_and_requeued_changes_no_byte(astrobed, one_machine, tmp_path):
    folder = tmp_path / "a $(folder) 'of' mine"
    task = kill_task_0_after_a_run(astrobed, folder)
    first_run = (folder / "tasks-3/0/runs/0/0.json").stat().st_ino
    slurm("scontrol", "requeue", task)
    # Or it would wait two minutes.
    slurm("scontrol", "update", f"jobid={task}", "starttime=now")
    assert "Restarts=1" in slurm("scontrol", "show", "job", task)
    wait_for_the_queue()
    assert_same_results(one_machine, folder)
    assert (folder / "tasks-3/0/runs/0/0.json").stat().st_ino == first_run


def test_a_lost_task_is_named_and_the_same_command_makes_it_good(astrobed, one_machine, tmp_path):
    kill_task_0_after_a_run(astrobed, tmp_path)
    wait_for_the_queue()
    assert "shard 0/3 in tasks-3/0 is unfinished" in (tmp_path / "logs/merge.log").read_text()
    assert not (tmp_path / "summary.json").exists()
    astrobed(*CAMPAIGN, "--slurm", 3, "--out", tmp_path, "--", "--wait")
    assert_same_results(one_machine, tmp_path)


def test_a_python_component_runs_in_the_tasks(astrobed, tmp_path):
    command = ["campaign", ROOT / "examples" / "python" / "attitude_law.yaml", "--runs", 4]
    astrobed(*command, "--out", tmp_path / "here")
    result = astrobed(*command, "--slurm", 2, "--out", tmp_path / "there", "--", "--wait")
    assert result.returncode == 0, result.stderr
    assert_same_results(tmp_path / "here", tmp_path / "there")

"""What a release gives a new user, and what it promises an old one."""

import json
import re
import shutil
import subprocess
import sys
import tomllib
from xml.etree import ElementTree

import bags
import pytest
from launches import ROOT

RELEASES = sorted((ROOT / "tests" / "released").glob("[0-9]*"))


def test_every_package_has_the_commands_version(astrobed):
    version = tomllib.loads((ROOT / "Cargo.toml").read_text())["workspace"]["package"]["version"]
    assert astrobed("--version").stdout == f"astrobed {version}\n"
    assert {ElementTree.parse(ROOT / name / "package.xml").findtext("version") for name in ("nodes", "msg")} == {
        version
    }
    assert version in [release.name for release in RELEASES]


def test_rosdep_is_told_of_every_package_that_is_bound_or_imported():
    keys = {entry.text for entry in ElementTree.parse(ROOT / "nodes" / "package.xml").iter() if "depend" in entry.tag}
    bound = re.search(r"set\(interfaces(.*?)\)", (ROOT / "nodes" / "CMakeLists.txt").read_text(), re.DOTALL)[1].split()
    files = [path for folder in ("examples", "platforms") for path in (ROOT / folder).glob("*.py")]
    shipped, own = "".join(path.read_text() for path in files), {path.stem for path in files}
    imported = set(re.findall(r"^(?:from|import) (\w+)", shipped, re.MULTILINE)) - sys.stdlib_module_names - own
    assert {name for name in {*bound, *imported} if keys.isdisjoint({name, f"python3-{name}"})} == set()


def test_every_shipped_file_can_start_a_users_own(astrobed, tmp_path):
    names = re.findall(r"(\w+):\n((?:  .*\n)+)", astrobed("new", "--list").stdout)
    shipped = [f"{folder}/{name}" for folder, lines in names for name in lines.split()]
    assert sorted(shipped) == sorted(f"{path.parent.name}/{path.stem}" for path in ROOT.glob("config/*/*.yaml"))
    for index, name in enumerate(shipped):
        assert astrobed("new", f"mine{index}", "--from", name, cwd=tmp_path).returncode == 0
        assert astrobed("check", f"mine{index}.yaml", cwd=tmp_path).returncode == 0, name
    for arguments, words in [(["mine0"], "exists already"), (["other", "--from", "slwe"], "did you mean `slew`")]:
        result = astrobed("new", *arguments, cwd=tmp_path)
        assert (result.returncode, words in result.stderr) == (2, True)


def test_bash_completes_a_flag(astrobed):
    typed = "COMP_WORDS=(astrobed replay --rer); COMP_CWORD=2; _astrobed astrobed --rer replay; echo $COMPREPLY"
    script = astrobed("completions", "bash").stdout + typed
    assert subprocess.run(["bash"], input=script, capture_output=True, text=True).stdout == "--rerun\n"


def is_within(old, new):
    """Whether `new` has all of `old`. A later release may add keys."""
    if isinstance(old, dict):
        return all(key in new and is_within(value, new[key]) for key, value in old.items())
    return len(old) == len(new) and all(map(is_within, old, new)) if isinstance(old, list) else old == new


@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
def test_what_a_release_stored_opens_whole(astrobed, release, tmp_path):
    stored = shutil.copytree(release, tmp_path / "stored")
    for file in ("vehicle.yaml", "scenario.yaml", "problem.yaml"):
        assert astrobed("check", stored / file).returncode == 0
    then = json.loads((stored / "campaign/runs/0/0.json").read_text())
    # Over the very times that it judged, since 0.1.0 left out a run's last sample.
    spans = {check["name"]: dict(zip(("from", "to"), check["judged"], strict=True)) for check in then["checks"]}
    windows = json.dumps({name: {"phase": None, "last": None, **span} for name, span in spans.items()})
    astrobed("sim", stored / "scenario.yaml", "--run", 0, "--set", f"checks={windows}", "--out", tmp_path / "again")
    now = bags.summary(tmp_path / "again")
    assert bags.summary(stored / "run").keys() <= now.keys()
    assert [check["value"] for check in now["checks"]] == pytest.approx([check["value"] for check in then["checks"]])

    found = json.loads(astrobed("bag", "info", stored / "run", "--json").stdout)["topics"]
    assert all(found[topic]["count"] == len(messages) for topic, messages in bags.raw(stored / "run").items())
    assert astrobed("report", stored / "run").returncode == 0
    assert "<strong>Passed</strong>" in (stored / "run" / "report.html").read_text()
    # A corrected result may differ, but every step must still be read.
    assert json.loads(astrobed("replay", stored / "run", "--rerun", "controller", "--json").stdout)["steps"] > 10

    assert astrobed("merge", stored / "campaign", "--out", tmp_path / "merged").returncode == 0
    assert is_within(bags.summary(stored / "campaign"), bags.summary(tmp_path / "merged"))
    assert (stored / "campaign" / "runs.csv").read_text() == (tmp_path / "merged" / "runs.csv").read_text()

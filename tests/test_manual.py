"""The manual: its site, and the commands that its pages show."""

import os
import re
import shlex
import shutil
from pathlib import Path

import foreign_bags as foreign
import pytest
from launches import ROOT
from playwright.sync_api import expect

# These two are flown as they are written, by tests of their own.
TUTORIALS = ["first-hour", "table-day"]
# These wait for the clock, an operator or another program, or take minutes. Their flags alone are checked here.
ONLY_PARSED = re.compile(
    r"^(launch|conform|table)|--slurm|^replay(?!.*--rerun)|^identify .* 21.4|table_docking --plant gazebo"
)
# These are for `./run` itself.
NOT_THE_COMMANDS = ("gz", "python", "manual")
MOST_RUNS = 8


def commands(page):
    script = "".join(re.findall(r"```sh\n(.*?)```", page.read_text(), re.DOTALL)).replace("\\\n", "")
    lines = (shlex.split(line, comments=True) for line in script.splitlines() if line.startswith("./run "))
    return [
        words[1 : words.index(">") if ">" in words else None] for words in lines if words[1] not in NOT_THE_COMMANDS
    ]


PAGES = [page for page in sorted(ROOT.glob("docs/*.md")) if page.stem not in TUTORIALS and commands(page)]


@pytest.fixture
def desk(pointing_run, tmp_path):
    """A folder with the files that the pages take a reader to have."""
    (tmp_path / "config").symlink_to(ROOT / "config")
    for name in ("BAG", "OTHER"):
        shutil.copytree(pointing_run, tmp_path / name)
    shutil.copy(ROOT / "tests/worlds/cubesat.urdf", tmp_path / "robot.urdf")
    foreign.write(tmp_path / "theirs", {"/odom": [foreign.on_a_circle(step) for step in range(50)]}, "mcap none")
    shutil.copy(next(tmp_path.glob("theirs/*.mcap")), tmp_path / "theirs.mcap")
    return tmp_path


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_the_commands_of_a_page_run(astrobed, page, desk):
    if "theirs.csv" in page.read_text():
        astrobed("plan", "slew", "config/problems/panels.yaml", "--out", "theirs.csv", cwd=desk)
    if page.stem == "replay":
        (desk / "fitted.yaml").write_text("{version: 1, extends: hub, hub: {inertia: [1800, 5500, 4800]}}")
    for words in commands(page):
        if "--runs" in words:
            words[words.index("--runs") + 1] = MOST_RUNS
        if ONLY_PARSED.search(" ".join(map(str, words))):
            words.insert(words.index("--") if "--" in words else len(words), "--help")
        result = astrobed(*words, cwd=desk)
        # A rerun with a change says by its status that the bytes differ.
        assert result.returncode == ("--rerun" in words and "--set" in words), (words, result.stdout + result.stderr)


def test_the_site_lists_every_page_and_is_searched_offline(browser):
    page = browser.new_context(offline=True, viewport={"width": 1440, "height": 900}).new_page()
    page.goto(Path(os.environ["MANUAL"], "README.html").as_uri())
    expect(page.locator(".sidebar-tree .caption")).to_have_text(
        ["Tutorials", "How-to guides", "Reference", "Explanation"]
    )
    expect(page.locator(".sidebar-tree a")).to_have_count(len(list(ROOT.glob("docs/*.md"))) - 1)
    page.get_by_placeholder("Search").fill("magnetorquer")
    page.keyboard.press("Enter")
    expect(page.locator("#search-results").get_by_role("link", name="Detumbling").first).to_be_visible()

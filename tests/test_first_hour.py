"""docs/first-hour.md, as it is written. Its last step is in test_table_runs.py."""

import os
import re
import subprocess

from launches import ROOT


def test_every_command_of_the_first_hour_passes(tmp_path):
    page = (ROOT / "docs" / "first-hour.md").read_text().split("## 5.")[0]
    (tmp_path / "run").symlink_to(os.environ["ASTROBED"])
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    (tmp_path / "craft.yaml").write_text(re.search(r"```yaml\n(.*?)```", page, re.DOTALL)[1])
    script = "".join(re.findall(r"```sh\n(.*?)```", page, re.DOTALL))
    result = subprocess.run(["sh", "-exc", script], cwd=tmp_path, capture_output=True, text=True, timeout=300)
    assert (result.returncode, result.stdout.count("PASSED")) == (0, 4), result.stdout + result.stderr

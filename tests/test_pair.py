"""Two spacecraft in two namespaces, one the other's target."""

import math

import bags
import pytest


def test_a_chaser_docks_with_a_spacecraft_that_flies_on_its_own_nodes(astrobed, tmp_path):
    # Not where the chaser's own scenario would put it.
    (tmp_path / "moved.yaml").write_text("version: 1\nextends: pair_target\nstart: {position: [5, 4, -2]}\n")
    result = astrobed("launch", "pair_chaser", "--target", tmp_path / "moved.yaml", "--out", tmp_path / "pair")
    assert result.returncode == 0, result.stdout + result.stderr
    chaser, target = bags.decoded(tmp_path / "pair"), bags.decoded(tmp_path / "pair" / "target")
    last = chaser["/chaser/truth/odometry"][-1]
    there = next(state for state in target["/target/truth/odometry"] if state.header.stamp == last.header.stamp)
    own, other = ((place.x, place.y, place.z) for place in (last.pose.pose.position, there.pose.pose.position))
    assert other == pytest.approx((5, 4, -2))
    assert math.dist(own, other) == pytest.approx(0.9, abs=0.01)
    bags.assert_reruns_alike(astrobed, tmp_path / "pair", ["navigation", "docking_guidance"])


@pytest.mark.real_time
def test_in_real_time_the_targets_run_ends_with_the_chasers(astrobed, tmp_path):
    astrobed("launch", "pair_chaser", "--target", "pair_target", "--real-time", "--duration", 3, "--out", tmp_path)
    assert bags.summary(tmp_path)["error"] is None
    assert bags.summary(tmp_path / "target")["passed"]
    assert len(bags.raw(tmp_path)["/chaser/navigation/target"]) > 20

"""What two ways of making one campaign must share."""

DERIVED = ("summary.json", "runs.csv", "report.html")


def assert_same_results(one, other):
    assert [name for name in DERIVED if (one / name).read_bytes() != (other / name).read_bytes()] == []

"""The validation page counts the rows that the manual shows."""

from launches import ROOT

PAGES = ["validation", "slew-methods", "docking-plans", "detumbling"]


def test_the_counts_and_the_disagreements_are_those_of_the_tables(monkeypatch):
    monkeypatch.syspath_prepend(ROOT)
    from validation import tally

    texts = [(ROOT / "docs" / f"{page}.md").read_text() for page in PAGES]
    rows = [row for text in texts for row in tally.rows(text.splitlines())]
    assert tally.counts(rows) in texts[0]
    assert tally.disagreements(rows) in texts[0]
    numbers = sum(row.agrees and row.kind.value == "number" for row in rows)
    disagreeing = sum(not row.agrees for row in rows)
    headline = f"of {len(rows)} rows, {numbers} meet a paper's number and {disagreeing} disagree"
    assert headline in (ROOT / "README.md").read_text()

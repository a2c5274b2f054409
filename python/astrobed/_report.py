"""A report, which a notebook shows inline."""

import html
import os
from pathlib import Path

FRAME_HEIGHT = 720


class Report:
    """The page that the command writes as report.html. It needs no network."""

    def __init__(self, page: str) -> None:
        self.html = page

    def save(self, file: str | os.PathLike[str]) -> None:
        """Writes the page to a file, which must be new."""
        with Path(file).open("x", encoding="utf-8") as out:
            out.write(self.html)

    def _repr_html_(self) -> str:
        # In a frame, the page's styles and scripts leave the notebook's alone.
        style = f"width: 100%; height: {FRAME_HEIGHT}px; border: 0"
        return f'<iframe title="astrobed report" style="{style}" srcdoc="{html.escape(self.html)}"></iframe>'

    def __repr__(self) -> str:
        return f"<astrobed.Report of {len(self.html)} characters>"

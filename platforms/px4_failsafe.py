"""Whether PX4's parameters make it stop firing soon after offboard commands stop."""

import math
import re
from pathlib import Path

# The longest that PX4 may go on with its last command, in seconds. The adapter speaks four times as often.
LONGEST_LOSS = 0.2
DISARM = 7
NEEDED = f"set COM_OBL_RC_ACT to {DISARM} (disarm) and COM_OF_LOSS_T to at most {LONGEST_LOSS}"
UNCHECKED = (
    "PX4'S FAILSAFE IS NOT CHECKED. With its defaults it keeps firing for 1 s after this adapter dies, and then flies "
    f"on in another mode: {NEEDED}, export its parameters, and name the file with -p px4_parameters:=FILE"
)
LARGEST_FILE = 1 << 20


def read_text(path: Path) -> str:
    with path.open("rb") as file:
        data = file.read(LARGEST_FILE + 1)
    if len(data) > LARGEST_FILE:
        raise OSError(f"it is longer than {LARGEST_FILE} bytes")
    return data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig", errors="replace")


def value_of(name: str, text: str) -> float:
    """The last, from QGroundControl's export, the output of `param show`, or lines of `param set`. NaN if absent."""
    lines = (line.partition("#")[0].replace('"', "") for line in text.splitlines())
    found = [match for line in lines if (match := re.search(rf"\b{name}\b(?: *\[.*?\])?([ \t,;:=]+)([^\s;]+)", line))]
    try:
        separator, value = found[-1].groups()
        # A comma is a decimal one unless it also parts the fields.
        return float(value.split(",")[0] if "," in separator else value.replace(",", "."))
    except (IndexError, ValueError):
        return math.nan


def flaw(path: Path) -> str | None:
    try:
        text = read_text(path)
    except OSError as error:
        return f"{path}: cannot be read: {error.strerror or error}"
    for name, least, most in [("COM_OBL_RC_ACT", DISARM, DISARM), ("COM_OF_LOSS_T", 0, LONGEST_LOSS)]:
        value = value_of(name, text)
        # PX4 keeps single precision, so 0.2 comes back a little larger.
        if not least <= round(value, 6) <= most:
            found = "has no value" if math.isnan(value) else f"is {value:g}"
            return f"{path}: {name} {found}, so PX4 would keep firing if this adapter died: {NEEDED}"
    return None

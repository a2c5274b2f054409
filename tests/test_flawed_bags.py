"""Bags with the ordinary faults of real recordings, through `bag info`, `bag export` and `report`."""

import base64
import gzip
import json
import math
import random
import re
import sqlite3
import struct
from contextlib import closing
from dataclasses import fields, is_dataclass

import foreign_bags as foreign
import numpy as np
import pytest
from foreign_bags import EPOCH, TYPES, counts, info, on_a_circle, rows
from rosbags.interfaces import Nodetype
from rosbags.rosbag2 import StoragePlugin, Writer
from rosbags.typesys import Stores, get_types_from_idl, get_typestore

HUMBLE = get_typestore(Stores.ROS2_HUMBLE)
CIRCLE = [on_a_circle(step) for step in range(700)]


class Page:
    """A report's text, the cells of its table and the lines of its plots."""

    def __init__(self, astrobed, bag, *arguments):
        out = bag.parent / f"page{len(list(bag.parent.iterdir()))}"
        result = astrobed("report", bag, "--out", out, *arguments)
        assert result.returncode == 0, result.stderr
        self.text, self.warnings = (out / "report.html").read_text(), result.stderr
        self.cells = re.findall("<td>(.*?)</td>", self.text)
        packed = re.search('id="packed-data"[^>]*>([^<]*)', self.text)[1]
        self.plots = json.loads(gzip.decompress(base64.b64decode(packed)))["plots"]

    def lines(self, title):
        plot = next(plot for plot in self.plots if plot["title"].startswith(title))
        return [line["points"]["values"] for line in plot["series"]]


def crashed(bag, damage):
    (bag / "metadata.yaml").unlink()
    (file,) = bag.iterdir()
    file.write_bytes(damage(file.read_bytes()))


def exported(astrobed, bag, topic, column):
    result = astrobed("bag", "export", bag, "--out", bag.parent / "csv")
    assert result.returncode == 0, result.stderr
    return [row[column] for row in rows(bag.parent / "csv" / f"{topic}.csv")]


def assert_holds_the_circles_start(astrobed, bag, least, most):
    found, page = info(astrobed, bag), Page(astrobed, bag)
    count = counts(found)["/pose"]
    assert (least <= count <= most, found["complete"], page.cells[3]) == (True, False, str(count))
    assert "cut short" in page.warnings
    assert "cut short" in page.text
    last_fields = [float(value) for value in exported(astrobed, bag, "pose", "pose.orientation.w")]
    assert last_fields == [math.cos(step / 400) for step in range(count)]


@pytest.mark.parametrize(("kept", "zeros", "goes_on"), [(6, 4096, 0), (60, 9000, 0), (70, 6, 0), (60, 1000, 1)])
def test_an_mcap_message_that_ends_in_lost_zeros_is_left_out(astrobed, tmp_path, kept, zeros, goes_on):
    torn = foreign.write(tmp_path / "bag", {"/pose": CIRCLE})["/pose"][400]

    def damage(data):
        cut = data.index(torn) + kept
        return data[:cut] + bytes(zeros) + data[cut + zeros :] * goes_on

    crashed(tmp_path / "bag", damage)
    assert_holds_the_circles_start(astrobed, tmp_path / "bag", 400, 400)


@pytest.mark.parametrize(("count", "kept", "zeros"), [(700, 4090, 0), (700, 2000, 50_000), (30_000, 1000, 0)])
def test_a_cut_database_gives_the_messages_of_its_whole_pages(astrobed, tmp_path, count, kept, zeros):
    """The largest has leaves whose parent page lies beyond the cut."""
    poses = [on_a_circle(step) for step in range(count)]
    written = foreign.write(tmp_path / "bag", {"/pose": poses}, "sqlite3 none")["/pose"]
    data = (tmp_path / "bag" / "bag.db3").read_bytes()
    torn_page = data.rindex(written[count * 3 // 5]) // 4096 * 4096
    whole = next(step for step in range(count * 3 // 5, 0, -1) if data.rindex(written[step - 1]) < torn_page)
    crashed(tmp_path / "bag", lambda data: data[: torn_page + kept] + bytes(zeros))
    assert_holds_the_circles_start(astrobed, tmp_path / "bag", whole, whole)


def test_long_messages_of_a_cut_database_are_whole_or_absent(astrobed, tmp_path):
    texts = [chr(97 + index % 26) * (317 * index + 1) for index in range(60)]
    foreign.write(tmp_path / "bag", {"/text": [foreign.text(text) for text in texts]}, "sqlite3 none")
    crashed(tmp_path / "bag", lambda data: data[: len(data) * 2 // 3])
    found = exported(astrobed, tmp_path / "bag", "text", "data")
    assert 40 < len(found) < 52
    assert found == texts[: len(found)]


def swapped_in_pairs(poses):
    return [poses[step ^ 1] for step in range(len(poses))]


DISORDERS = {
    "rotated": CIRCLE[250:] + CIRCLE[:250],
    "shuffled": random.Random(1).sample(CIRCLE, len(CIRCLE)),
    "neighbours": swapped_in_pairs(CIRCLE),
    "headers alone": [(stamp, pose) for (stamp, _), (_, pose) in zip(CIRCLE, swapped_in_pairs(CIRCLE), strict=True)],
}


@pytest.mark.parametrize("disorder", DISORDERS)
def test_poses_out_of_order_give_the_distance_and_speed_of_the_sorted_ones(astrobed, tmp_path, disorder):
    foreign.write(tmp_path / "bag", {"/pose": DISORDERS[disorder]})
    page = Page(astrobed, tmp_path / "bag")
    assert page.cells[7] == "6.99 m"
    assert page.lines("Speed")[0] == pytest.approx([1] * 699, abs=1e-4)
    times = exported(astrobed, tmp_path / "bag", "pose", "time")
    assert times == sorted(times)


@pytest.mark.parametrize(("early", "start"), [(0, EPOCH), (40 * 10**9, EPOCH), (0, 5000 * 10**9)])
def test_messages_from_before_the_clock_was_set_do_not_count_in_the_duration(astrobed, tmp_path, early, start):
    stamps = [early if step < 5 else start + step * 10**7 for step in range(700)]
    foreign.write(tmp_path / "bag", {"/pose": [(stamp, pose) for stamp, (_, pose) in zip(stamps, CIRCLE, strict=True)]})
    found, page = info(astrobed, tmp_path / "bag"), Page(astrobed, tmp_path / "bag")
    assert (found["start"], found["duration"]) == pytest.approx((start / 1e9 + 0.05, 6.94), abs=1e-5)
    assert (found["messages"], found["at_time_zero"], page.cells[5]) == (700, 5, "100 Hz")
    assert "5 messages at time zero" in page.text
    assert "6.94 s" in page.text


@pytest.mark.parametrize(("sizes", "apart"), [([5], 10**5), ([2, 9, 4], 10**4), ([3, 6], 0), ([1] * 50 + [12], 10**5)])
def test_poses_stamped_in_bursts_give_no_spike_of_speed(astrobed, tmp_path, sizes, apart):
    poses = []
    for size in sizes * (700 // sum(sizes)):
        arrival = EPOCH + (len(poses) + size) * 10**7
        for place in range(size):
            (_, pose), stamp = on_a_circle(len(poses)), arrival + place * apart
            pose.header.stamp.sec, pose.header.stamp.nanosec = divmod(stamp, 10**9)
            poses.append((stamp, pose))
    foreign.write(tmp_path / "bag", {"/pose": poses})
    page = Page(astrobed, tmp_path / "bag")
    (speeds,) = page.lines("Speed")
    assert len(speeds) > 5
    assert speeds == pytest.approx([1] * len(speeds), abs=0.35)
    assert "stamped unevenly" in page.text


def link(step, parent, child, x, yaw):
    make = TYPES.types
    header = make["std_msgs/msg/Header"](on_a_circle(step)[1].header.stamp, parent)
    turn = make["geometry_msgs/msg/Quaternion"](0, 0, math.sin(yaw / 2), math.cos(yaw / 2))
    transform = make["geometry_msgs/msg/Transform"](make["geometry_msgs/msg/Vector3"](x, 0, 0), turn)
    stamped = make["geometry_msgs/msg/TransformStamped"](header, child, transform)
    return EPOCH + step * 10**7, make["tf2_msgs/msg/TFMessage"]([stamped])


def test_a_frame_is_shown_in_the_root_of_its_tree(astrobed, tmp_path):
    """The static links come last, and the turntable reports a tenth as often as the cart on it."""
    cart = [link(step, "turntable", "cart", step / 100, 0) for step in range(201)]
    turntable = [link(step, "floor", "turntable", 0, step / 200) for step in range(0, 201, 10)]
    static = [link(200, "world", "floor", 5, 0), link(200, "/cart", "marker", 0.5, 0)]
    foreign.write(tmp_path / "bag", {"/tf": cart + turntable, "/tf_static": static})
    for arguments, name, arm in [((), "/tf:cart", 0), (("--topic", "/tf:marker"), "/tf:marker", 0.5)]:
        page = Page(astrobed, tmp_path / "bag", *arguments)
        assert (page.cells[0], page.cells[2]) == (name, "world")
        x, y, _ = page.lines("Position")
        assert x == pytest.approx([5 + (step / 100 + arm) * math.cos(step / 200) for step in range(201)], abs=1e-3)
        assert y == pytest.approx([(step / 100 + arm) * math.sin(step / 200) for step in range(201)], abs=1e-3)
    page = Page(astrobed, tmp_path / "bag", "--topic", "/tf:marker@turntable")
    assert (page.cells[2], page.lines("Position")[0][-1]) == ("turntable", pytest.approx(2.5))


def test_frames_in_a_loop_are_refused(astrobed, tmp_path):
    foreign.write(tmp_path / "bag", {"/tf": [link(0, "a", "b", 1, 0), link(1, "b", "a", 1, 0)]})
    result = astrobed("report", tmp_path / "bag", "--out", tmp_path)
    assert (result.returncode, "form a loop" in result.stderr) == (2, True)


def drawn(dice, store, node):
    """A value of any type."""
    form, detail = node
    if form == Nodetype.NAME:
        return store.types[detail](*(drawn(dice, store, part) for _, part in store.fielddefs[detail][1]))
    if form == Nodetype.BASE:
        kinds = {"string": f"text{dice.randrange(999)}", "bool": dice.random() < 0.5}
        signed = dice.randrange(-99, 0) / (8 if "float" in detail[0] else 1)
        return kinds.get(detail[0], signed if "float" in detail[0] else int(signed) if detail[0][:3] == "int" else 99)
    items = [drawn(dice, store, detail[0]) for _ in range(detail[1] if form == Nodetype.ARRAY else detail[1] or 2)]
    item_form, item = detail[0]
    is_number = item_form == Nodetype.BASE and item[0] != "string"
    return np.array(items, dtype={"byte": "uint8", "char": "uint8"}.get(item[0], item[0])) if is_number else items


def cells(value, path=""):
    if is_dataclass(value):
        names = [field.name for field in fields(value) if field.name.islower()]
        shown = [name for name in names if not name.startswith(("__", "structure_needs"))]
        return {key: cell for name in shown for key, cell in cells(getattr(value, name), f"{path}.{name}").items()}
    if isinstance(value, list | np.ndarray):
        return {key: cell for place, item in enumerate(value) for key, cell in cells(item, f"{path}[{place}]").items()}
    return {path[1:]: str(value).lower()}


def write_raw(bag, storage, messages, store=TYPES):
    """`messages` holds each type's definition, or None for the store's, and one message."""
    with Writer(bag, version=8, storage_plugin=storage) as writer:
        for kind, (definition, data) in messages.items():
            topic = writer.add_connection(f"/{kind}", kind, typestore=store, msgdef=definition, rihs01="RIHS01_0")
            writer.write(topic, EPOCH, data)


def only_rows(astrobed, bag, kinds):
    result = astrobed("bag", "export", bag, "--out", bag.parent / "csv")
    assert (result.returncode, result.stderr) == (0, "")
    found = {kind: rows(bag.parent / "csv" / f"{kind.replace('/', '.')}.csv") for kind in kinds}
    return {kind: {name: cell for name, cell in row.items() if name != "time"} for kind, (row,) in found.items()}


def test_every_stock_type_is_exported_from_a_bag_without_definitions_as_rosbags_encodes_it(astrobed, tmp_path):
    kinds = [kind for kind in HUMBLE.fielddefs if not kind.startswith(("rmw_dds_common", "libstatistics"))]
    values = {kind: drawn(random.Random(kind), HUMBLE, (Nodetype.NAME, kind)) for kind in kinds}
    messages = {kind: (None, HUMBLE.serialize_cdr(value, kind)) for kind, value in values.items()}
    write_raw(tmp_path / "bag", StoragePlugin.SQLITE3, messages, HUMBLE)
    with closing(sqlite3.connect(tmp_path / "bag" / "bag.db3")) as database:
        database.executescript("DROP TABLE message_definitions")
    assert len(kinds) > 140
    assert only_rows(astrobed, tmp_path / "bag", kinds) == {kind: cells(value) for kind, value in values.items()}


VALVE = """// A comment; with { signs.
#include "builtin_interfaces/msg/Time.idl"
module lab { module msg {
  typedef double double__3[3];
  module Valve_Constants { const string NAME = "a;b"; };
  /* struct Ghost { long x; }; */
  @verbatim (language="comment", text="Open (or \\"shut\\"); never both")
  struct Valve {
    @default (value=TRUE) boolean open;
    unsigned long long cycles;
    double__3 thrust;
    sequence<builtin_interfaces::msg::Time, 2> opened;
    sequence<string<8> > labels;
    short codes[2];
  };
}; };
"""


@pytest.mark.parametrize("storage", [StoragePlugin.MCAP, StoragePlugin.SQLITE3])
def test_idl_empty_and_wide_text_types_are_exported(astrobed, tmp_path, storage):
    store = get_typestore(Stores.ROS2_JAZZY)
    store.register(get_types_from_idl(re.sub("#include.*", "", VALVE)))
    valve, words = drawn(random.Random(1), store, (Nodetype.NAME, "lab/msg/Valve")), "größe 🚀"
    units = np.frombuffer(words.encode("utf-16-le"), "<u2").astype("<u4")
    header = b"\0\1\0\0"
    messages = {
        "lab/msg/Valve": (f"{'=' * 80}\nIDL: lab/msg/Valve\n{VALVE}", store.serialize_cdr(valve, "lab/msg/Valve")),
        "lab/msg/Label": ("wstring<=20 words\nuint8 last", header + struct.pack("<I", 8) + units.tobytes() + b"\7"),
        "lab/msg/Tick": ("", header + bytes(1)),
        "std_msgs/msg/Empty": ("", header),
    }
    write_raw(tmp_path / "bag", storage, messages)
    expected = [cells(valve), {"words": words, "last": "7"}, {}, {}]
    assert only_rows(astrobed, tmp_path / "bag", messages) == dict(zip(messages, expected, strict=True))

"""Joins the network namespaces of two processes, and loses packets. Not every kernel has netem."""

import ctypes
import fcntl
import json
import os
import random
import select
import signal
import struct
import subprocess
import sys

LOSS = 0.03
CLONE_NEWNET, TUNSETIFF, IFF_TAP, IFF_NO_PI = 0x40000000, 0x400454CA, 0x0002, 0x1000


def plug_into(pid, address):
    assert ctypes.CDLL(None).setns(os.open(f"/proc/{pid}/ns/net", os.O_RDONLY), CLONE_NEWNET) == 0
    plug = os.open("/dev/net/tun", os.O_RDWR)
    fcntl.ioctl(plug, TUNSETIFF, struct.pack("16sH22x", b"cable", IFF_TAP | IFF_NO_PI))
    for command in (
        "link set lo up",
        f"address add {address}/24 dev cable",
        "link set cable up",
        "route add default dev cable",
    ):
        subprocess.run(["ip", *command.split()], check=True)
    return plug


ends = [plug_into(pid, f"192.0.2.{host}") for host, pid in enumerate(sys.argv[1:], 1)]
packets, dice = {"carried": 0, "lost": 0}, random.Random(1)
signal.signal(signal.SIGTERM, lambda *_: sys.exit(print(json.dumps(packets))))
print("ready", flush=True)
while True:
    for end in select.select(ends, [], [])[0]:
        packet, is_lost = os.read(end, 1 << 16), dice.random() < LOSS
        packets["lost" if is_lost else "carried"] += 1
        if not is_lost:
            os.write(ends[1 - ends.index(end)], packet)

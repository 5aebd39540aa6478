"""How many cores the server takes itself to have, and where it listens."""

import os
import socket

import pytest

from exchange.server.machine import listen, usable_cores

NO_QUOTA = "max 100000"


@pytest.mark.parametrize(
    ("membership", "files", "cores"),
    [
        (None, {}, 8),
        ("0::/", {"cpu.max": NO_QUOTA}, 8),
        ("0::/", {"cpu.max": "250000 100000"}, 3),
        ("0::/", {"cpu.max": "10000 100000"}, 1),
        ("0::/", {"cpu.max": "6400000 100000"}, 8),
        ("0::/slice/unit", {"slice/cpu.max": "200000 100000", "slice/unit/cpu.max": NO_QUOTA}, 2),
        ("3:cpu,cpuacct:/box", {"cpu/cpu.cfs_quota_us": "400000", "cpu/cpu.cfs_period_us": "100000"}, 4),
        ("3:cpu,cpuacct:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, 8),
    ],
)
def test_the_cores_are_those_allowed_and_paid_for(tmp_path, monkeypatch, membership, files, cores):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(8)), raising=False)
    texts = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in (texts | ({"proc/self/cgroup": membership} if membership else {})).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n")
    assert usable_cores(tmp_path) == cores


def test_a_name_is_served_on_one_port_which_nobody_else_can_then_take():
    sockets = listen("localhost", 0)
    (port,) = {one.getsockname()[1] for one in sockets}
    socket.create_connection(("localhost", port)).close()
    with pytest.raises(OSError, match="in use"):
        listen("localhost", port)
    for one in sockets:
        one.close()

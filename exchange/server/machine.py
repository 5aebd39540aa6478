"""What the operating system lets the server use: cores, open files, ports and processes."""

import errno
import math
import os
import socket
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

BACKLOG = 4096
OPEN_FILES = 65_536


def can_fork() -> bool:
    """Windows has no fork, and the system libraries of macOS may crash after one."""
    return hasattr(os, "fork") and sys.platform != "darwin"


def usable_cores(root: Path = Path("/")) -> int:
    """Count the cores that this process may run on, or fewer if a container's quota pays for fewer."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min([cores, *map(math.ceil, _quotas(root))])


def allow_many_open_files() -> None:
    """Raise the soft limit, which is often 1,024, because each connection is an open file."""
    with suppress(ImportError, OSError, ValueError):
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        if 0 <= soft < OPEN_FILES:
            allowed = OPEN_FILES if hard == resource.RLIM_INFINITY else min(hard, OPEN_FILES)
            resource.setrlimit(resource.RLIMIT_NOFILE, (allowed, hard))


def listen(host: str, port: int) -> list[socket.socket]:
    """Listen on each address of `host`, or on all for `*`. Port 0 picks the same free port for each."""
    name = None if host in ("*", "") else host.strip("[]")
    found = socket.getaddrinfo(name, port, type=socket.SOCK_STREAM, flags=socket.AI_PASSIVE)
    addresses = {address: family for family, _, _, _, address in found}
    sockets: list[socket.socket] = []
    for tried, (address, family) in enumerate(addresses.items(), start=1):
        try:
            sockets.append(
                socket.create_server((address[0], port, *address[2:]), family=family, backlog=BACKLOG)
            )
            port = sockets[0].getsockname()[1]
        except OSError as error:
            # `localhost` often has an IPv6 address on a machine that has IPv6 turned off.
            is_turned_off = error.errno in (errno.EADDRNOTAVAIL, errno.EAFNOSUPPORT)
            if not (is_turned_off and (sockets or tried < len(addresses))):
                for opened in sockets:
                    opened.close()
                raise
    return sockets


def _quotas(root: Path) -> Iterator[float]:
    """Yield the quota, in cores, of each control group that this process is in and of those above it."""
    try:
        memberships = (root / "proc/self/cgroup").read_text().splitlines()
    except OSError:
        return
    for membership in memberships:
        _, controllers, path = membership.split(":", 2)
        if not controllers:
            mount, files = "sys/fs/cgroup", ["cpu.max"]
        elif "cpu" in controllers.split(","):
            mount, files = "sys/fs/cgroup/cpu", ["cpu.cfs_quota_us", "cpu.cfs_period_us"]
        else:
            continue
        group = Path(path.lstrip("/"))
        for folder in (group, *group.parents):
            with suppress(OSError, ValueError):  # with no quota, the file is missing or says "max"
                text = " ".join((root / mount / folder / name).read_text() for name in files)
                quota, period = map(int, text.split())
                if quota > 0:
                    yield quota / period

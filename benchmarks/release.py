"""The released code, taken from git, so that a benchmark can run it beside the present code."""

import io
import os
import subprocess
import zipfile
from pathlib import Path

from tests.processes import ROOT

COMMIT = "96ebc48"


def checkout(folder: Path) -> Path:
    """Unpack the release into a folder, and return its root. It runs on the packages installed here."""
    archive = subprocess.check_output(["git", "archive", "--format=zip", COMMIT], cwd=ROOT)
    with zipfile.ZipFile(io.BytesIO(archive)) as files:
        files.extractall(folder / "release")
    return folder / "release"


def process_tree(pid: int) -> list[int]:
    """Return a process and all below it."""
    parents = {int(one.name): _status(int(one.name))[1:2] for one in Path("/proc").glob("[0-9]*")}
    found = [pid]
    for parent in found:
        found += [child for child, its in parents.items() if its == [str(parent)]]
    return found


def megabytes_of(pid: int) -> float:
    """Return the memory of a process and all below it, with pages that they share counted once (PSS)."""
    sizes = (_read(one, "smaps_rollup").partition("Pss:")[2].split()[:1] for one in process_tree(pid))
    return sum(int(size[0]) for size in sizes if size) / 1024


def cpu_seconds_of(pid: int) -> float:
    """Return the processor time of a process and all below it, including those that have ended."""
    ticks = sum(int(count) for one in process_tree(pid) for count in _status(one)[11:15])
    return ticks / os.sysconf("SC_CLK_TCK")


def _status(pid: int) -> list[str]:
    """Return the fields of /proc/PID/stat that follow the program's name."""
    return _read(pid, "stat").rpartition(")")[2].split()


def _read(pid: int, name: str) -> str:
    try:
        return Path(f"/proc/{pid}/{name}").read_text()
    except OSError:  # it ended meanwhile
        return ""

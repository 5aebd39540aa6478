"""The released code, taken from git, so that a benchmark can run it beside the present code."""

import io
import subprocess
import tarfile
from pathlib import Path

from tests.processes import ROOT

COMMIT = "96ebc48"


def checkout(folder: Path) -> Path:
    """Unpack the release into a folder, and return its root. It runs on the packages installed here."""
    archive = subprocess.run(["git", "archive", COMMIT], cwd=ROOT, capture_output=True, check=True).stdout
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder / "release", filter="data")
    return folder / "release"


def megabytes_of(pid: int) -> float:
    """Return the memory of a process and all below it, with pages that they share counted once (PSS)."""
    try:
        own = int(Path(f"/proc/{pid}/smaps_rollup").read_text().split("Pss:")[1].split()[0]) / 1024
        children = " ".join(one.read_text() for one in Path(f"/proc/{pid}/task").glob("*/children"))
    except (OSError, IndexError):  # it ended meanwhile
        return 0
    return own + sum(megabytes_of(int(child)) for child in children.split())

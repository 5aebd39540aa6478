"""The `exchange` command in real processes, which end with the test."""

import os
import re
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil

ROOT = Path(__file__).parent.parent


class Processes:
    def __init__(self, folder, root=ROOT):
        self.folder, self.root, self.started = folder, root, []
        inherited = {name: value for name, value in os.environ.items() if not name.startswith("EXCHANGE_")}
        self.environment = {**inherited, "EXCHANGE_DATA_DIR": str(folder / "data"), "PYTHONUNBUFFERED": "1"}

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for process in self.started:
            process.terminate()
        for process in self.started:
            try:
                process.wait(10)
            except subprocess.TimeoutExpired:
                process.kill()

    def share_database_of(self, app):
        settings = app.extensions["settings"]
        self.environment["EXCHANGE_DATA_DIR"] = str(settings.data_dir)
        self.environment["EXCHANGE_DATABASE_URL"] = settings.database_url or ""

    def run(self, *arguments):
        command = [sys.executable, "-m", "exchange", *map(str, arguments)]
        return subprocess.run(
            command, env=self.environment, cwd=self.root, capture_output=True, text=True, timeout=300
        )

    def start(self, *arguments, program=("-m", "exchange")):
        """The process; what it prints collects in its `log`."""
        log = self.folder / f"process-{len(self.started)}.log"
        with log.open("w") as output:
            command = [sys.executable, *program, *map(str, arguments)]
            process = subprocess.Popen(
                command, env=self.environment, cwd=self.root, stdout=output, stderr=output
            )
        process.log = log
        self.started.append(process)
        return process

    def serve(self, command="serve", port=0, workers=None, prelude=None):
        """A server that is ready, with its `url`. It first runs any Python code in `prelude`."""
        flags = ["--port", port, *(["--workers", workers] if workers else [])]
        program = ["-c", f"{prelude}\nimport exchange.__main__"] if prelude else ["-m", "exchange"]
        process = self.start(command, *flags, program=program)
        process.url = printed(process, r"Serving on (\S+)")
        return process


def family(process):
    """A process and all that it has started."""
    parent = psutil.Process(process.pid)
    return [parent, *parent.children(recursive=True)]


def signal_all(members, number):
    for member in members:
        with suppress(psutil.NoSuchProcess):
            member.send_signal(number)


def have_ended(members):
    """An orphan that has ended stays a zombie if nothing in a container collects it."""

    def has_ended(member):
        try:
            return member.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    return all(map(has_ended, members))


def printed(process, pattern):
    def found():
        assert process.poll() is None, process.log.read_text()
        return re.search(pattern, process.log.read_text())

    return eventually(found)[1]


def eventually(look, seconds=120):
    """Wait for something that another process does."""
    deadline = time.monotonic() + seconds
    while not (seen := look()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)
    return seen

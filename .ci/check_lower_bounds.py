"""Installs every dependency at its lower bound in a new environment, and runs tests there.

With no arguments it runs a few tests that between them use every library. Any arguments go to pytest instead.
"""

import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
TEST_TOOLS = ["aiosmtpd", "hypothesis", "pypdf", "pytest"]
SMOKE_TESTS = [
    "tests/accounts/test_openid.py",
    "tests/accounts/test_second_factor.py::test_a_recovery_code_works_once",
    "tests/cli/test_examples.py::test_the_example_script_ends_in_a_paid_claim",
    "tests/core/test_migrations.py",
    "tests/core/test_places.py",
    "tests/documents/test_forms.py",
    "tests/faults/test_database_servers.py::test_a_freeze_ends_a_batch_a_commit_and_a_rollback",
    "tests/faults/test_jobs.py::test_with_redis_a_worker_runs_them",
    "tests/interop/test_reading.py",
    "tests/notifications/test_outgoing.py",
    "tests/operations/test_watching.py",
    "tests/orders/broker/test_rules.py",
    "tests/release/test_interface.py",
    "tests/sheets/test_reading.py",
    "tests/typing/test_searching.py",
    "tests/web/test_main_path.py",
    "tests/web/test_openapi.py",
]


def lowest_versions() -> list[str]:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    return [requirement.replace(">=", "==") for requirement in project["dependencies"]]


with tempfile.TemporaryDirectory() as folder:
    subprocess.run([sys.executable, "-m", "venv", folder], check=True)
    python = Path(folder, "bin", "python")
    install = [python, "-m", "pip", "install", "--quiet", "--no-compile"]
    subprocess.run([*install, *lowest_versions(), *TEST_TOOLS], check=True)
    tests = subprocess.run([python, "-m", "pytest", "--quiet", *(sys.argv[1:] or SMOKE_TESTS)], cwd=ROOT)
sys.exit(tests.returncode)

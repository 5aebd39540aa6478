import json
import subprocess
import sys

import pytest

from tests.processes import ROOT

pytestmark = pytest.mark.system


def run(*arguments):
    result = subprocess.run([sys.executable, *map(str, arguments)], cwd=ROOT, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def test_importing_registers_nothing_and_its_order_changes_nothing(tmp_path):
    orders = ("sorted", "reversed", "shuffled with seed 1", "shuffled with seed 2")
    first, *others = [json.loads(run("-m", "tests.architecture.wiring", one, tmp_path)) for one in orders]
    assert others == [first] * 3
    assert first.pop("on import") == []
    assert all(first.values())


def test_a_peer_lends_and_is_paid_with_the_modules_imported_in_reverse():
    script = (
        "import sys, pytest; from tests.architecture.wiring import import_all; import_all('reversed');"
        "sys.exit(pytest.main(['-q', '-m', 'quick', '-p', 'no:cacheprovider', sys.argv[1]]))"
    )
    assert " passed" in run("-c", script, "tests/interop/peers/test_lending.py")

import json
import shutil
import subprocess
import sys

from click.testing import CliRunner

from exchange.cli.main import main
from tests.processes import ROOT


def test_the_example_script_ends_in_a_paid_claim(processes):
    assert processes.run("load", "examples/coast").stdout.startswith("Loaded 4 organizations")
    roles = ["--role", "manager", "--role", "authorizer", "--role", "finance"]
    tokens = {
        f"{side}_TOKEN": processes.run("token", "--org", code, *roles).stdout.strip()
        for side, code in (("REQUESTER", "NC-129"), ("PROVIDER", "NC-183"))
    }
    command = [sys.executable, "examples/main_path.py", processes.serve(workers=2).url]
    done = subprocess.run(
        command, env=processes.environment | tokens, cwd=ROOT, capture_output=True, text=True
    )
    assert done.stdout.endswith("The claim is paid: $321.25\n"), done.stderr


def test_the_example_folder_is_planned_with_no_database(processes):
    plan = json.loads(processes.run("match", "examples/coast", "--at", "2030-09-27T12:00Z", "--json").stdout)
    assert [(one["line"], one["owner"]) for one in plan["proposals"]] == [
        ("1", "NC-051"),
        ("1", "NC-183"),
        ("1", "NC-183"),
        ("2", "NC-183"),
    ]
    (gap,) = plan["unfilled"]
    assert gap["quantity"] == 1
    assert "kept back" in " ".join(gap["reasons"])
    assert not (processes.folder / "data").exists()


def test_a_plan_comes_with_its_folders_warnings(tmp_path):
    folder = shutil.copytree(ROOT / "examples/coast", tmp_path / "coast")
    (folder / "keep_back.csv").rename(folder / "keep_backs.csv")
    (folder / "resources.csv").write_text("owner,id,definition,type,quantty\nNC-183,E1,4-508-1276,1,5\n")
    done = CliRunner().invoke(main, ["match", str(folder), "--at", "2030-09-27T12:00Z", "--json"])
    assert len(json.loads(done.stdout)["proposals"]) == 1
    assert "keep_backs.csv" in done.stderr
    assert "quantity" in done.stderr.partition("quantty")[2]

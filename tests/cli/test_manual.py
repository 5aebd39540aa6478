"""The manual and the commands' help say only what is so."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import xlsxwriter
from click.testing import CliRunner

from exchange.cli.main import main
from tests.processes import ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def leaves(command=main):
    return (
        [leaf for one in command.commands.values() for leaf in leaves(one)]
        if hasattr(command, "commands")
        else [command]
    )


def test_every_link_in_the_manual_leads_to_a_file_and_the_readme_lists_every_page():
    links = [
        (page, link) for page in PAGES for link in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text())
    ]
    assert [(page.name, link) for page, link in links if not (page.parent / link).exists()] == []
    assert {page.parent / link for page, link in links if page == PAGES[0]} >= set(PAGES[1:])


def examples(text):
    """Each `exchange` command that a text shows on a line of its own, as its words."""
    lines = re.findall(r"^\s*(?:[A-Z_]+=\S+ )*\S*exchange ([a-z].*)", text, re.M)
    return [shlex.split(line, comments=True) for line in lines]


SHOWN = {
    **{page.name: examples("".join(page.read_text().split("```")[1::2])) for page in PAGES},
    **{f"{one.name} --help": examples(one.help.partition("Example")[2]) for one in leaves()},
}
SERVERS = ("serve", "demo", "demo-pair", "worker")


@pytest.fixture
def reader(tmp_path, monkeypatch):
    """A reader's folder, with the files that the examples name, and a way to run a command there."""

    def run(*words, data="data"):
        result = CliRunner().invoke(main, words, env={"EXCHANGE_DATA_DIR": data}, catch_exceptions=False)
        assert result.exit_code == 0, f"{words}: {result.output}"

    for name in [name for name in os.environ if name.startswith("EXCHANGE_")]:
        monkeypatch.delenv(name)
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "examples", "examples")
    shutil.copy(ROOT / "tests/interop/request.xml", "request.xml")
    fleet = [["Rig", "Description", "Lead hours"], ["E1", "Pumper", "2"]]
    Path("fleet.csv").write_text("".join(",".join(row) + "\n" for row in fleet))
    with xlsxwriter.Workbook("fleet.xlsx") as workbook:
        sheet = workbook.add_worksheet()
        for number, row in enumerate(fleet):
            sheet.write_row(number, 0, row)
    return run


def test_every_command_that_the_manual_and_the_help_show_runs(reader):
    """Those that keep running are only parsed here: other tests start them."""
    reader("load", "examples/coast")
    reader("backup", "exchange-backup.zip")
    reader("catalogue", "export", "catalogue.xlsx")
    shown = dict.fromkeys(tuple(words) for lines in SHOWN.values() for words in lines)
    assert {words[0] for words in shown} == main.commands.keys()
    for number, (name, *rest) in enumerate(shown):
        if name in SERVERS:
            main.commands[name].make_context(name, rest)
        else:
            reader(name, *rest, data=f"empty-{number}" if name in ("load", "restore") else "data")


def test_every_route_that_the_manual_names_exists(app):
    routes, wrong = app.url_map.bind("localhost"), []
    named = [
        found
        for page in PAGES
        for found in re.findall(r"(?:`|^)(GET|POST|PUT|PATCH|DELETE) (/[^\s`?]*)", page.read_text(), re.M)
    ]
    for method, path in named:
        filled = re.sub(r"\b[A-Z]{2,}\b", "1", path)
        if not any(routes.test(root + filled, method) for root in ("", "/api/v1")):
            wrong.append(f"{method} {path}")
    assert len(named) > 100
    assert wrong == []


@pytest.mark.parametrize("command", leaves(), ids=lambda command: command.name)
def test_each_command_has_help_with_an_example(command):
    assert re.search(rf"Examples?:.*exchange .*{command.name}", command.help, re.S)


@pytest.mark.system
def test_help_loads_no_heavy_library():
    probe = (
        "import sys, exchange.cli.main; print(*{'flask', 'sqlalchemy', 'numpy', 'lxml'} & sys.modules.keys())"
    )
    assert (
        subprocess.run(
            [sys.executable, "-c", probe], cwd=ROOT, capture_output=True, check=True
        ).stdout.strip()
        == b""
    )

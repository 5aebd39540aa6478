"""Every feature has the same files under the same names, and a name means one thing."""

import ast
import re
from collections import Counter
from importlib import import_module

from flask import Blueprint

from exchange.core.api import ModuleBlueprint
from exchange.ui.actions import BlueprintPair
from tests.architecture.source import FILES, layer_of, module_of
from tests.processes import ROOT

ROUTE_FILES = {"actions", "api", "downloads", "pages"}


def in_a_feature(module):
    is_layered = module.startswith("exchange.") and module.split(".")[1] not in ("demo", "cli")
    return is_layered and layer_of("exchange.ui") < layer_of(module) <= layer_of("exchange.web")


def blueprints_in(module):
    for value in vars(import_module(module)).values():
        if isinstance(value, Blueprint):
            yield value
        elif isinstance(value, BlueprintPair):
            yield from value


FEATURE_MODULES = [module_of(one) for one in FILES if one.stem != "feature" and in_a_feature(module_of(one))]


def test_every_blueprint_is_listed_by_its_feature_and_only_one_module_holds_it(app):
    held = Counter(one for module in FEATURE_MODULES for one in blueprints_in(module))
    assert len(held) > 50
    assert [one.name for one in held if one not in app.blueprints.values()] == []
    assert [one.name for one, holders in held.items() if holders > 1] == []


def test_routes_are_only_in_files_or_folders_with_the_usual_names():
    with_routes = [
        module
        for module in FEATURE_MODULES
        if any(isinstance(one, ModuleBlueprint) for one in blueprints_in(module))
    ]
    assert len(with_routes) > 50
    assert [one for one in with_routes if ROUTE_FILES.isdisjoint(one.split(".")[-2:])] == []


def test_no_two_classes_share_a_name():
    trees = (ast.parse(path.read_text()) for path in FILES)
    names = Counter(node.name for tree in trees for node in tree.body if isinstance(node, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1 and not name.startswith("_")] == []


def test_the_architecture_page_names_only_files_that_exist():
    named = set(re.findall(r"`([\w/]+/\w+\.(?:py|html))`", (ROOT / "docs/architecture.md").read_text()))
    assert len(named) > 20
    assert [
        one for one in named if not (ROOT / one).exists() and not (ROOT / "exchange" / one).exists()
    ] == []

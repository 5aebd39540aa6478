"""Every feature has the same files under the same names, and a name means one thing."""

import ast
import re
from collections import Counter
from importlib import import_module

from flask import Blueprint

from exchange.ui.actions import BlueprintPair
from tests.architecture.source import FILES, layer_of, module_of

ROUTE_FILES = {"actions", "api", "downloads", "pages"}
GENERATORS = {"exchange.ui.actions", "exchange.core.api"}


def in_a_feature(module):
    is_layered = module.startswith("exchange.") and module.split(".")[1] not in ("demo", "cli")
    return is_layered and layer_of("exchange.ui") < layer_of(module) <= layer_of("exchange.web")


def blueprints_in(module):
    for value in vars(import_module(module)).values():
        if isinstance(value, Blueprint):
            yield value
        elif isinstance(value, BlueprintPair):
            yield from value


FEATURE_MODULES = [*filter(in_a_feature, map(module_of, FILES))]


def test_routes_are_only_in_files_or_folders_with_the_usual_names(app):
    with_routes = {
        blueprint.import_name
        for blueprint in app.blueprints.values()
        if in_a_feature(blueprint.import_name) and blueprint.deferred_functions
    }
    assert len(with_routes) > 50
    assert sorted(one for one in with_routes if ROUTE_FILES.isdisjoint(one.split(".")[-2:])) == []


def test_every_blueprint_is_listed_by_its_feature_and_no_other_module_holds_it(app):
    listed = set(app.blueprints.values())
    found = [(module, blueprint) for module in FEATURE_MODULES for blueprint in blueprints_in(module)]
    assert [module for module, blueprint in found if blueprint not in listed] == []
    shared = [
        module for module, one in found if one.import_name != module and not module.endswith(".feature")
    ]
    assert shared == []


def test_no_two_classes_share_a_name():
    trees = (ast.parse(path.read_text()) for path in FILES)
    names = Counter(node.name for tree in trees for node in tree.body if isinstance(node, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1 and not name.startswith("_")] == []


def test_the_architecture_page_names_only_files_that_exist():
    root = FILES[0].parent.parent
    named = set(re.findall(r"`([\w/]+/\w+\.(?:py|html))`", (root / "docs/architecture.md").read_text()))
    assert len(named) > 20
    assert [
        one for one in named if not (root / one).exists() and not (root / "exchange" / one).exists()
    ] == []

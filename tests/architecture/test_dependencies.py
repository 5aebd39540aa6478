"""Every dependency has a lower bound. `.ci/check_lower_bounds.py` shows that each is high enough."""

import tomllib
from itertools import chain

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.architecture.source import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
DECLARED = [*PROJECT["dependencies"], *chain(*PROJECT["optional-dependencies"].values())]
PINS = [line.split("==") for line in (ROOT / "constraints.txt").read_text().split()]


@pytest.mark.parametrize("declared", DECLARED)
def test_a_dependency_has_a_lower_bound_that_its_pinned_version_meets(declared):
    requirement = Requirement(declared)
    pinned = {canonicalize_name(name): version for name, version in PINS}
    assert [bound.operator for bound in requirement.specifier] == [">="]
    assert pinned[canonicalize_name(requirement.name)] in requirement.specifier

"""The source's modules and layers."""

import tomllib

from tests.processes import ROOT

FILES = sorted(
    path
    for package in ("exchange", "workers")
    for path in (ROOT / package).rglob("*.py")
    if path.stem != "__main__"
)

_CONTRACTS = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["importlinter"]["contracts"]
_LOWEST_FIRST = _CONTRACTS[0]["layers"][::-1]


def module_of(path):
    return ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")


def layer_of(module):
    return _LOWEST_FIRST.index(".".join(module.split(".")[:2]))

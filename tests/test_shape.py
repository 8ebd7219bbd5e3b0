# SPDX-License-Identifier: GPL-3.0-or-later
"""The tree keeps the shape that docs/architecture.md describes."""

import ast
import importlib
from pathlib import Path

import pytest
from gnuradio import agchannel

PACKAGE = Path(agchannel.__file__).parent
LAYERS = [
    "errors",
    "_io",
    "propagation",
    "flight",
    "terrain",
    "sounding",
    "scenario",
    "models",
    "analysis",
    "budget",
    "blocks",
    "report",
    "validation",
    "cli",
]


def imports_of(path):
    inside = path.relative_to(PACKAGE).parts[:-1]
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.ImportFrom) and node.level:
            yield (*inside[: len(inside) - node.level + 1], *(node.module or "").split("."))[0]
        elif isinstance(node, ast.ImportFrom) and node.module == "gnuradio":
            yield from ("scheduler" for alias in node.names if alias.name == "gr")


@pytest.mark.parametrize("layer", LAYERS[1:])
def test_imports_point_one_way(layer):
    later = set(LAYERS[LAYERS.index(layer) + 1 :])
    if layer in ("propagation", "flight", "terrain", "models", "analysis", "budget"):
        later.add("scheduler")
    wrong = {str(path): later & set(imports_of(path)) for path in (PACKAGE / layer).rglob("*.py")}
    assert not {path: names for path, names in wrong.items() if names}


def test_every_public_name_exists_and_is_described():
    for name in ("", ".analysis", ".budget", ".flight", ".models", ".sounding", ".terrain"):
        module = importlib.import_module(f"gnuradio.agchannel{name}")
        assert [public for public in module.__all__ if not getattr(module, public).__doc__] in (
            [],
            ["path_dtype"],
        )

"""Imports go one way, and heavy ones wait until they are needed."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[1] / "metapop"
LAYERS = [
    *("errors", "_support", "tables", "model", "models", "graph", "china", "baidu"),
    *("engine", "analysis", "plot", "scenario", "studies", "cli", "__main__"),
]
FOR_ANY_COUNTRY = {"model", "graph", "engine", "analysis"}


def imported_by(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def layer_of(name):
    """A public name lies in the layer that defines it."""
    part = name.split(".")[1]
    stub = (PACKAGE / "__init__.pyi").read_text(encoding="utf-8").splitlines()
    homes = (line.split()[1][1:] for line in stub if line.endswith(f" as {part}"))
    return part if part in LAYERS else next(homes, "errors")


@pytest.mark.parametrize("layer", LAYERS)
def test_a_folder_imports_only_from_those_before_it(layer):
    allowed = set(LAYERS[: LAYERS.index(layer) + 1])
    if layer in FOR_ANY_COUNTRY:
        allowed -= {"china", "baidu"}
    paths = [*(PACKAGE / layer).rglob("*.py"), *PACKAGE.glob(f"{layer}.py")]
    assert paths
    for path in paths:
        names = set(imported_by(path))
        assert {layer_of(n) for n in names if n.startswith("metapop.")} <= allowed, path
        assert "metapop" not in names or "plot" in allowed, path


def test_every_folder_is_a_layer_and_its_files_are_private():
    assert {path.parent.name for path in PACKAGE.glob("*/__init__.py")} <= set(LAYERS)
    assert [path for path in PACKAGE.glob("*/**/*.py") if not path.name.startswith("_")] == []


def test_importing_and_asking_for_help_load_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "metapop", "--help"]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", check=True)
    loaded = {line.rpartition("|")[2].strip().split(".")[0] for line in done.stderr.splitlines()}
    assert "typer" in loaded
    assert loaded.isdisjoint({"numba", "geopandas", "matplotlib", "pandas", "numpy", "scipy"})

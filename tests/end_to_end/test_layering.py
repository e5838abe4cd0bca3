"""The check of the folders' layers finds each kind of wrong include."""

import ast
import graphlib
import shutil
import sys

import pytest

from harness import CHECKOUT, execute


@pytest.mark.parametrize(
    "file, header, said",
    [
        ("framework/loading/new.cpp", "engine/engine.hpp", "loading lies below engine"),
        ("plugins/games/new.cpp", "support/words.hpp", "plugins must not include framework's"),
        ("framework/stray/new.cpp", "vector", "its folder is no layer"),
    ],
)
def test_a_wrong_include_is_named(here, file, header, said):
    shutil.copytree(CHECKOUT / "framework", here.folder / "framework")
    (here.folder / file).parent.mkdir(parents=True, exist_ok=True)
    (here.folder / file).write_text(f'#include "{header}"\n')
    [line] = execute(sys.executable, CHECKOUT / ".ci/layers", here.folder, status=1).stderr.splitlines()
    assert line.startswith(file) and said in line


def test_the_python_modules_import_each_other_without_a_circle():
    """Imports inside functions and for type checkers count too."""
    package, imports = CHECKOUT / "sdk/python", {}
    for file in (package / "gmfg").rglob("*.py"):
        nodes = [node for node in ast.walk(ast.parse(file.read_text())) if isinstance(node, ast.ImportFrom)]
        named = {f"{node.module}.{own.name}" for node in nodes for own in node.names}
        imports[".".join(file.relative_to(package).with_suffix("").parts)] = named | {node.module for node in nodes}
    order = list(graphlib.TopologicalSorter(imports).static_order())
    assert order.index("gmfg._setting") < order.index("gmfg._model")

"""The check of the folders' layers finds each kind of wrong include."""

import shutil
import sys

import pytest

from harness import CHECKOUT, execute


@pytest.mark.parametrize(
    "file, header, said",
    [
        ("framework/loading/new.cpp", "engine/game.hpp", "loading lies below engine"),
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

"""What the installed wheel holds beside the Python package."""

import importlib.metadata
import os
import re
import sys
from pathlib import Path

import gmfg
from harness import CHECKOUT, execute

PACKAGE = Path(gmfg.__file__).parent
EVERY_SYSTEM = r"lib(c|m|dl|rt|pthread|z|gcc_s|stdc\+\+)\.so"


def shell(script):
    return execute("bash", "-euc", script, env={"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"}).stdout


def test_it_needs_no_library_but_the_systems_own():
    libraries = list(PACKAGE.rglob("*.so*"))
    names = {library.name.partition(".")[0] for library in libraries}
    assert names == {"_native", "libgmfg", "games", "graphons", "policies", "learners"}
    assert (PACKAGE / "py.typed").exists()
    for library in libraries:
        for name, path in re.findall(r"(\S+) => (.*)", execute("ldd", library).stdout):
            assert re.match(EVERY_SYSTEM, name) or path.startswith(str(PACKAGE.parent)), f"{library} needs {name}"


def test_it_carries_the_notices_of_what_it_bundles_or_compiles_in():
    files = [file for file in importlib.metadata.files("gmfg") if "licenses" in file.parts]
    notices = {"/".join(file.parts[2:]): file.read_text() for file in files}
    bundled = [library.name for library in (PACKAGE.parent / "gmfg.libs").iterdir()]
    assert len(bundled) > 5
    for library in bundled:
        owner = execute("dpkg-query", "--search", "*/" + re.sub(r"-[0-9a-f]{8}", "", library)).stdout.partition(":")[0]
        assert notices[f"{owner}/copyright"] == Path("/usr/share/doc", owner, "copyright").read_text()
    everything = "".join(notices.values())
    for holder in ("Wenzel Jakob", "Goetghebuer-Planchon", "Bostock", "Niels Lohmann", "D. E. Shaw", "Boost Software"):
        assert holder in everything
    for name in re.findall(r"/usr/share/(common-licenses/[\w.+-]*\w)", everything):
        assert name in notices


def test_the_versions_agree():
    assert importlib.metadata.version("gmfg") == gmfg.__version__ and gmfg.__version__ in shell("gmfg --version")


def test_the_command_runs_and_sweeps():
    shell("echo 'game: sis' > c.yaml; gmfg run c.yaml --out run; echo 'sweep: {seed: [1, 2]}' >> c.yaml")
    shell("gmfg sweep c.yaml --out grid; gmfg play run")
    assert gmfg.load("run").converged and len(list(Path("grid").rglob("policy.npy"))) == 2


def test_a_plugin_in_cpp_builds_against_it():
    prefix = re.search(r"export CMAKE_PREFIX_PATH=.*", (CHECKOUT / "docs/python.md").read_text())[0]
    shell(f"{prefix}; gmfg new game mine; cd mine; cmake -B build; cmake --build build; gmfg check build/mine.so")
    assert gmfg.solve(game="mine", plugin_paths=["mine/build"]).converged


def test_a_package_ships_a_game():
    shell("gmfg new game shop --python; pip install --quiet --target site ./shop; echo 'game: shop' > c.yaml")
    assert "converged       yes" in shell("PYTHONPATH=site gmfg run c.yaml")


def test_the_manuals_examples_run():
    pages = "".join((CHECKOUT / page).read_text() for page in ("README.md", "docs/python.md"))
    Path("configs").symlink_to(CHECKOUT / "configs")
    Path("all.py").write_text("\n".join(re.findall(r"```python\n(.*?)```", pages, re.S)))
    shell("MPLBACKEND=agg python all.py")
    assert gmfg.load("runs/karate").converged

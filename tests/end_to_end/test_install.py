"""Installed outside the checkout, the program solves a game and runs freshly generated plugins."""

import os
import re
import shutil
import sys

import pytest

from harness import BUILD, CHECKOUT, Result, execute

pytestmark = pytest.mark.native


def environment(prefix):
    return {"PATH": f"{prefix}/bin:{os.environ['PATH']}", "CMAKE_PREFIX_PATH": str(prefix)}


def shell(script, prefix, folder):
    return execute("bash", "-euc", script, env=environment(prefix), cwd=folder).stdout


def assert_works(prefix, folder):
    shell(f"gmfg run '{prefix}/share/gmfg/configs/sis.yaml' --out sis", prefix, folder)
    assert Result(folder / "sis")["converged"]
    assert str(CHECKOUT) not in execute("ldd", prefix / "bin/gmfg").stdout
    for kind in ("game", "graphon", "policy", "learner"):
        shell(
            f"gmfg new {kind} my_{kind}; cd my_{kind}; cmake -B build && cmake --build build; "
            "gmfg check build/*.so; gmfg run config.yaml --out out",
            prefix,
            folder,
        )
        result = Result(folder / f"my_{kind}/out")
        assert result["converged"] and result["versions"]["plugins"][f"{kind}/my_{kind}"] == "0.1.0"
        needed = execute("ldd", folder / f"my_{kind}/build/my_{kind}.so").stdout
        assert not re.search("boost|tbb|yaml|libgmfg", needed)


def install(build, folder):
    execute("cmake", "--install", build, "--prefix", folder / "first")
    return (folder / "first").rename(folder / "moved here")


def test_the_packages(here):
    execute("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", here.folder)
    [package], [tarball] = here.folder.glob("*.deb"), here.folder.glob("*.tar.gz")
    depends = execute("dpkg-deb", "-f", package, "Depends").stdout
    assert (
        all(name in depends for name in ("libtbb", "libyaml-cpp", "libmuparser", "libpugixml")) and "mpi" not in depends
    )
    assert "/lib/gmfg/plugins/sis.so" in execute("tar", "-tf", tarball).stdout
    execute("dpkg-deb", "-x", package, here.folder / "root")
    assert_works(here.folder / "root/usr", here.folder)


@pytest.fixture
def repository(here):
    """The working tree as a git URL."""
    origin = here.folder / "origin"
    shutil.copytree(CHECKOUT, origin, ignore=shutil.ignore_patterns(".git", "build", "runs"))
    execute(
        "bash",
        "-ec",
        "git init -q; git add -A; git -c user.name=t -c user.email=t@example.org commit -qm t",
        cwd=origin,
    )
    return origin.as_uri()


def test_a_clone_builds_and_installs(here, repository):
    """It leaves MPI out, which must work too."""
    execute("git", "clone", repository, here.folder / "clone")
    build = here.folder / "clone/build"
    options = [
        f"-DCMAKE_CXX_COMPILER_LAUNCHER=env;CCACHE_DIR={BUILD}/ccache;CCACHE_BASEDIR={build.parent};ccache",
        f"-DGMFG_WARNINGS_AS_ERRORS={os.environ.get('GMFG_WARNINGS_AS_ERRORS', 'OFF')}",
        "-DGMFG_WITH_MPI=OFF",
    ]
    execute("cmake", "-S", build.parent, "-B", build, "-G", "Ninja", *options)
    execute("cmake", "--build", build, "--parallel", os.cpu_count(), timeout=1800)
    prefix = install(build, here.folder)
    shutil.rmtree(build.parent)
    assert_works(prefix, here.folder)


def test_pip_is_told_all_missing_packages_at_once(here):
    no_headers = [f"-DCMAKE_FIND_ROOT_PATH={here.folder}", "-DCMAKE_FIND_ROOT_PATH_MODE_INCLUDE=ONLY"]
    said = execute("cmake", "-S", CHECKOUT, "-B", here.folder / "build", "-DSKBUILD=2", *no_headers, status=1).stderr
    assert re.search("apt-get install .*libyaml-cpp-dev libtbb-dev .*libjs-d3", said)


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (CHECKOUT / "docs" / page).read_text(), re.S)


def test_fetch_content_gives_the_sdk_without_the_host(here, repository):
    shutil.copy(CHECKOUT / "sdk/templates/game/plugin.cpp", here.folder / "commute.cpp")
    [lists] = blocks("plugins.md", "cmake")
    (here.folder / "CMakeLists.txt").write_text(
        re.sub(r"GIT_REPOSITORY \S+ GIT_TAG \w+", f"GIT_REPOSITORY {repository} GIT_TAG HEAD", lists)
    )
    execute("bash", "-ec", "cmake -B build && cmake --build build", cwd=here.folder)
    assert "TBB" not in (here.folder / "build/CMakeCache.txt").read_text()
    assert here.solve(game="template_name", plugin_paths=["build"])["converged"]


def test_the_study(here):
    (here.folder / "configs").symlink_to(CHECKOUT / "configs")
    commands = "\n".join(blocks("configuration.md", "sh") + blocks("study.md", "sh"))
    said = shell(commands.replace("python3", sys.executable), BUILD, here.folder)
    assert (
        Result(here.folder / "runs/lockdown")["exploitability"] > 1 and "gains most" in said and "equilibrium_2" in said
    )


def test_the_recipes(here):
    recipes = blocks("recipes.md", "cpp") + blocks("continuous.md", "cpp")
    games = [re.search(r"GMFG_EXPORT\((\w+)", recipe)[1] for recipe in recipes]
    source = re.sub(r"GMFG_EXPORT.*", "", "".join(recipes)) + f"GMFG_EXPORT({', '.join(games)})"
    library = here.fresh(".so")
    flags = ["-std=c++20", "-O1", "-DGMFG_NO_DISPATCH", "-shared", "-fPIC", f"-I{CHECKOUT}/sdk/include"]
    execute("c++", *flags, here.file(source, ".cpp"), "-o", library)
    execute(BUILD / "bin/gmfg", "check", library)
    assert len(games) == 5 and all(here.solve(game=game.lower(), plugin_paths=[library])["converged"] for game in games)


def test_the_tutorial_and_the_examples(here):
    prefix = install(BUILD, here.folder)
    said = shell("\n".join(blocks("plugins.md", "sh")), prefix, here.folder)
    assert said.count("converged       yes") == 3 and "failed: 0" in said
    shutil.copytree(prefix / "share/gmfg/examples", here.folder / "examples")
    said = shell(
        "cmake -B build && cmake --build build; gmfg run config.yaml; build/embed; build/model",
        prefix,
        here.folder / "examples",
    )
    assert "converged       yes" in said and "label 0.875: " in said and "recovery 0.3: value" in said


def test_the_manuals_floor_plan_and_roads(here):
    plan, roads = re.findall(r"\n\n```\n(.*?)```", (CHECKOUT / "docs/games.md").read_text(), re.S)
    for game, text in (("maze", plan), ("routing", roads)):
        assert here.solve(game={"name": game, "file": here.file(text)}, labels={"classes": 1})["converged"]

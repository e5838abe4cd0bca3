"""Loading plugins, the stability of the ABI, and `gmfg check`."""

import os
import shutil
import time

import pytest

from harness import BUILD, BUILT_IN, CHECKOUT, TEST_PLUGINS, brief, execute, gmfg

SDK = CHECKOUT / "sdk/include"
FROZEN = CHECKOUT / "tests/frozen/v1"
ADOPTION = (CHECKOUT / "sdk/examples/adoption.c").read_text()
EXAMPLES = BUILD / "tests/plugins"
NETWORKS = CHECKOUT / "configs/networks"
NEEDED = {
    "network": [f"--set=file={NETWORKS}/three_teams.csv"],
    "contact_matrix": [f"--set=file={NETWORKS}/age_contacts.csv", f"--set=sizes_file={NETWORKS}/age_sizes.csv"],
    "sequence": ["--set=graphons=[threshold, formula]"],
}


def compile_c(here, source, *flags, include=SDK):
    library = here.fresh(".so")
    execute("cc", "-std=c99", "-shared", "-fPIC", f"-I{include}", here.file(source, ".c"), "-o", library, *flags)
    return library


@pytest.mark.slow
@pytest.mark.parametrize(
    "library",
    [
        *(BUILT_IN / f"{kind}.so" for kind in ("games", "policies", "learners")),
        *sorted(path for path in BUILT_IN.glob("*.so") if path.is_symlink() and path.resolve().stem == "graphons"),
        EXAMPLES / "adoption.so",
        EXAMPLES / "optimistic_descent.so",
    ],
    ids=lambda path: path.stem,
)
def test_every_built_in_passes_its_checks_and_exports_one_symbol(library):
    said = gmfg("check", library, *NEEDED.get(library.stem, [])).stdout
    assert "threads change no result" in said and "skip" not in said
    assert execute("nm", "-D", "--defined-only", "-j", library).stdout.split() == ["gmfg_entry"]


@pytest.mark.native
@pytest.mark.parametrize(
    "kind, fault, finding",
    [
        ("game", "initial", "initial probabilities sum to 0.9"),
        ("game", "reward", "reward is NaN"),
        ("game", "rows", "sum to 0.99"),
        ("game", "batch", "in a batch differs"),
        ("game", "time", "independent of the time"),
        ("game", "label", "independent of the label"),
        ("game", "neighbourhood", "independent of the neighbourhood"),
        ("game", "simulator", "with frequency"),
        ("game", "simulated_reward", "mean reward"),
        ("game", "threads", "when threads ran it"),
        ("game", "crash", "crashed with signal 6"),
        ("game", "hang", "time limit"),
        ("game", "exit", "ended the process"),
        ("graphon", "negative", "not negative"),
        ("graphon", "time", "changes at time 1"),
        ("graphon", "integral", "quadrature of W gives"),
        ("graphon", "product", "but W gives"),
        ("graphon", "threads", "when threads ran it"),
        ("policy", "sum", "sum to"),
        ("policy", "overflow", "NaN"),
        ("policy", "threads", "when threads ran it"),
        ("learner", "sum", "sum to"),
        ("learner", "watched", "how often the host measures"),
        ("learner", "threads", "on 2 threads differs"),
        ("learner", "forgets", "saved and restored"),
    ],
)
def test_each_check_finds_its_fault(kind, fault, finding):
    limit = ["--timeout", 1] if fault == "hang" else []
    said = gmfg("check", TEST_PLUGINS / f"broken_{kind}.so", "--set", f"fault={fault}", *limit, status=1).stdout
    assert finding in said and (kind != "game" or "failed: 1" in said)


@pytest.mark.native
@pytest.mark.parametrize("kind", ["game", "graphon", "policy", "learner"])
def test_without_their_faults_those_plugins_pass(kind):
    assert "failed: 0" in gmfg("check", TEST_PLUGINS / f"broken_{kind}.so").stdout


@pytest.mark.native
@pytest.mark.parametrize(
    "old, new, finding",
    [
        ('.default_yaml = "3"', '.default_yaml = "-3"', "at least 0"),
        ('"Cost of buying it"', '""', "no line of help"),
        ('.name = "price"', '.name = "benefit"', "repeated"),
        ("GMFG_ABI_MAJOR", "2", "ABI version 2."),
    ],
)
def test_check_finds_faults_of_schema_and_version(here, old, new, finding):
    assert finding in gmfg("check", compile_c(here, ADOPTION.replace(old, new)), status=1).stdout


@pytest.mark.native
@pytest.mark.parametrize(
    "compiler, standard", [("cc", "c99"), ("clang", "c99"), ("c++", "c++11"), ("clang++", "c++20")]
)
def test_the_header_is_c99_and_cpp(compiler, standard):
    execute(
        compiler,
        f"-std={standard}",
        "-pedantic-errors",
        "-Wall",
        "-Wextra",
        "-Werror",
        "-fsyntax-only",
        "-x",
        "c" if standard == "c99" else "c++",
        SDK / "gmfg/abi.h",
    )


@pytest.mark.native
def test_older_and_newer_tables_load(here):
    """The frozen header; a table that ends before a member full of rubbish; a later minor version."""
    shorter = ADOPTION.replace(
        ".size = sizeof game,", ".size = offsetof(gmfg_game, features), .describe_state = (void*)1,"
    )
    assert shorter != ADOPTION
    libraries = [
        compile_c(here, (FROZEN / "adoption.c").read_text(), include=FROZEN),
        compile_c(here, shorter),
        compile_c(here, ADOPTION.replace("GMFG_ABI_MINOR", "99")),
        EXAMPLES / "adoption.so",
    ]
    values = [
        here.solve(game="adoption", plugin_paths=[library], learner=[brief("sarsa"), "newton"])["value"]
        for library in libraries
    ]
    assert values == pytest.approx([values[-1]] * 4)


@pytest.mark.native
def test_a_plugin_built_against_version_1_1_loads(here):
    frozen = FROZEN.with_name("v1.1")
    library = compile_c(here, (frozen / "budget.c").read_text(), "-lm", include=frozen)
    old = here.solve(game="budget_in_c", plugin_paths=[library])
    assert old["converged"] and old["value"] == pytest.approx(
        here.solve(game="budget_in_c", plugins=["budget_in_c"])["value"]
    )


@pytest.mark.native
def test_plugins_from_clang_with_libcxx(here):
    for source in ("tests/plugins/games.cpp", "sdk/examples/optimistic_descent.cpp"):
        library = here.fresh(".so")
        execute(
            "clang++",
            "-std=c++20",
            "-stdlib=libc++",
            "-O1",
            "-shared",
            "-fPIC",
            "-fvisibility=hidden",
            f"-I{SDK}",
            CHECKOUT / source,
            "-o",
            library,
        )
        assert "libc++.so" in execute("ldd", library).stdout
    foreign, own = (
        here.solve(game="faulty", learner=brief("optimistic_descent"), plugin_paths=paths)
        for paths in ([here.folder], [TEST_PLUGINS])
    )
    assert foreign["value"] == pytest.approx(own["value"])
    assert "the roof fell in" in here.error(
        game={"name": "faulty", "fault": "throw"}, plugin_paths=[here.folder], status=1
    )


@pytest.mark.native
def test_optional_members_that_cannot_be_used_do_not_compile(here):
    source = (
        (CHECKOUT / "plugins/games/left_right.cpp")
        .read_text()
        .replace("\n};", "double terminal_reward(int) const; double initial(auto) const; private: void setup(); };")
    )
    said = execute("c++", "-std=c++20", "-fsyntax-only", f"-I{SDK}", here.file(source, ".cpp"), status=1).stderr
    assert all(f"{member} must be public" in said for member in ("terminal_reward", "initial", "setup"))


SLIPS = {
    "double reward(int /*side*/) const": ("double reward(int, int, int time) const", "write `double reward("),
    "int choice, gmfg::Successors next) const": ("int choice, gmfg::Successors next)", "write `void transition("),
    "(int side, gmfg::Neighbourhood near)": ("(int side, int action, gmfg::Neighbourhood near)", "nobody acts"),
    "static constexpr int default_horizon": ("int default_horizon", "write `static constexpr int"),
    "int actions() const": ("int action_count() const", "write `int actions() const`"),
    's.name("left_right");': ("s.legal_actions<&LeftRight::action_name>();", "s.legal_actions names"),
    "LeftRight>& s) {": ("LeftRight>& s) { s.per_neighbourhood<&LeftRight::states>();", "s.per_neighbourhood names"),
}


@pytest.mark.native
def test_a_wrong_signature_gets_one_sentence(here):
    """Each slip stands in a game of its own, so that one run of the compiler tries them all."""
    head, body = (CHECKOUT / "plugins/games/left_right.cpp").read_text().split("GMFG_EXPORT")[0].split("struct", 1)
    assert all(right in body for right in SLIPS)
    games = [f"namespace g{i} {{ struct {body.replace(right, SLIPS[right][0])} }}" for i, right in enumerate(SLIPS)]
    source = head + "".join(games) + f"GMFG_EXPORT({', '.join(f'g{i}::LeftRight' for i in range(len(games)))})"
    said = execute("c++", "-std=c++20", "-fsyntax-only", f"-I{SDK}", here.file(source, ".cpp"), status=1).stderr
    errors = [line for line in said.splitlines() if "error:" in line]
    assert len(errors) == len(SLIPS) and all(any(sentence in line for line in errors) for _, sentence in SLIPS.values())


def left_right_with(here, declaration):
    source = (
        (CHECKOUT / "plugins/games/left_right.cpp")
        .read_text()
        .replace('s.name("left_right");', f's.name("mine"); {declaration}')
    )
    execute(
        "c++",
        "-std=c++20",
        "-shared",
        "-fPIC",
        f"-I{SDK}",
        here.file(source, ".cpp"),
        "-o",
        library := here.fresh(".so"),
    )
    return library


@pytest.mark.native
def test_a_horizon_that_follows_from_a_parameter(here):
    library = left_right_with(here, "s.horizon([](const LeftRight& game) { return int(game.right_cost); });")
    keys = {"plugin_paths": [library], "labels": {"classes": 2}}
    assert here.solve(game={"name": "mine", "right_cost": 3}, **keys)["horizon"] == 3
    assert "a horizon of 0" in here.error(game={"name": "mine", "right_cost": 0.5}, **keys)
    differing = {"name": "mine", "right_cost": {"by_class": [3, 9]}}
    assert "another horizon" in here.error(game=differing, **keys)
    assert here.solve(game=differing, horizon=2, **keys)["horizon"] == 2


@pytest.mark.native
def test_an_exception_in_describe_keeps_its_message(here):
    said = gmfg("check", left_right_with(here, 'throw std::runtime_error("boom");'), status=1)
    assert "constructor of a plugin failed: boom" in said.stderr


def test_a_sweep_warns_of_a_rebuilt_plugin(here):
    library = here.file((EXAMPLES / "optimistic_descent.so").read_bytes(), ".so")
    config = here.config(game="sis", learner=brief("optimistic_descent"), plugin_paths=[library], sweep={"seed": [1]})
    gmfg("sweep", config, "--out", out := here.fresh())
    assert "is newer" not in gmfg("sweep", config, "--out", out).stderr
    os.utime(library, (time.time() + 5,) * 2)
    assert "is newer than some finished cells" in gmfg("sweep", config, "--out", out).stderr


def without_dependency(here):
    dependency = compile_c(here, "int helper(void) { return 1; }")
    library = compile_c(here, ADOPTION + "int helper(void); int user(void) { return helper(); }", dependency)
    dependency.unlink()
    return library


def patched(here, change):
    return here.file(change((EXAMPLES / "adoption.so").read_bytes()), ".so")


BROKEN = {
    "not a shared library": lambda here: here.file("text", ".so"),
    "truncated": lambda here: patched(here, lambda data: data[:6000]),
    "another architecture": lambda here: patched(here, lambda data: data[:18] + b"\x15\0" + data[20:]),
    "dependency is missing": without_dependency,
    "symbol that is missing": lambda here: compile_c(here, ADOPTION + "int gone(void); int f(void) { return gone(); }"),
    "no entry point": lambda here: compile_c(here, "int other;"),
    "ABI version 2.": lambda here: compile_c(here, ADOPTION.replace("GMFG_ABI_MAJOR", "2")),
    "crashed": lambda here: compile_c(here, ADOPTION + "__attribute__((constructor)) void f(void) { abort(); }"),
}


@pytest.mark.native
@pytest.mark.parametrize("cause", BROKEN)
def test_a_broken_file_is_named_and_stops_only_runs_that_need_it(here, cause):
    library = BROKEN[cause](here)
    said = here.error(game="adoption", plugin_paths=["."])
    assert f"{library} did not load" in said and cause in said
    assert here.solve(game="sis", plugin_paths=["."])["converged"]


def test_the_search_path(here):
    copy = shutil.copy(EXAMPLES / "adoption.so", here.folder)
    assert "adoption" not in gmfg("list", cwd=here.folder, env={"GMFG_PLUGIN_PATH": ":"}).stdout
    assert "price: 3" in gmfg("describe", "adoption", env={"GMFG_PLUGIN_PATH": f"/nonexistent:{here.folder}"}).stdout
    said = here.error(game="adoption", plugin_paths=[".", EXAMPLES / "adoption.so"])
    assert "defined twice" in said and str(copy) in said and str(EXAMPLES) in said
    assert here.solve(game="adoption", plugin_paths=["."], env={"GMFG_PLUGIN_PATH": str(here.folder)})["converged"]


def test_the_plugin_reference_is_current():
    assert gmfg("list", "--markdown").stdout == (CHECKOUT / "docs/plugin-reference.md").read_text()


def test_the_example_that_describe_prints_runs(here):
    assert here.solve(gmfg("describe", "sis").stdout.split("Example:\n")[1])["converged"]


def test_a_game_describes_itself(here):
    said = gmfg("describe", "aiyagari").stdout
    assert "reward = ln c" in said and "Source: Aiyagari (1994)" in said and "Layer economy (default everybody)" in said
    assert here.solve(said.split("Example:\n")[1], flags=["--set=game.levels=9"])["converged"]

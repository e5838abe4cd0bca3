"""Bad input is refused before any work, with its place and cause; ordinary variations change nothing."""

import gzip
import io
import os
import resource
import shutil

import pytest
import scipy.sparse

from harness import BUILT_IN, Result, brief, execute, gmfg


@pytest.mark.parametrize(
    "text, line, phrases",
    [
        ("game: sis\nhorizn: 5", 2, ["unknown key 'horizn'", "'horizon'"]),
        ("game:\n  name: sis\n  recovry: 0.2", 3, ["game.recovry", "'recovery'"]),
        ("game: sis\nseed: 1\nseed: 2", 3, ["'seed' is repeated", "line 2"]),
        ("seed: 1\ngame: invest", 2, ["unknown game", "'investment'", str(BUILT_IN)]),
        ("game: SIS", 1, ["Did you mean 'sis'"]),
        ("game: threshold", 1, ["name of a graphon"]),
        ("game: {name: sis, recovery: fast}", 1, ["expected a finite number", "'fast'"]),
        ("game: {name: sis, recovery: True}", 1, ["expected a finite number"]),
        ("game: {name: sis, recovery: 1.5}", 1, ["from 0 to 1"]),
        ("game: {name: sis, infection_cost: .nan}", 1, ["finite"]),
        ("game: {name: sis, infection_cost: NaN}", 1, ["finite"]),
        ("game: {name: sis, recovery: 0,5}", 1, ["write 0.5"]),
        ("game:\n  name: sis\n  recovery: 0,5", 3, ["write 0.5"]),
        ("game: {name: sis, recovery:0.5}", 1, ["space after the colon"]),
        ("game: sis\nhorizon:\nseed: 1", 2, ["found nothing"]),
        ("game: sis\nlearner:\nseed: 1", 2, ["found nothing"]),
        ("game: sis\nhorizon: 2.5", 2, ["an integer"]),
        ("game: sis\nlabels: {classes: 0}", 2, ["at least 1"]),
        ("game: sis\nlabels: {quadrature: middle}", 2, ["'midpoint'"]),
        ("game: flocking\nhorizon: stationary", 2, ["cannot be stationary", "terminal reward"]),
        ("game: sis\nhorizon: stationary\ngraphon: {name: formula, expression: t}", 2, ["depends on time"]),
        ("game: sis\nhorizon: stationary\ndiscount: 1", 3, ["below 1"]),
        ("game: sis\nlabels:\n  classes: 1e12", 3, ["PB of memory"]),
        ("game: {name: garnet, states: 2e9, actions: 2e9}", 1, ["of memory"]),
        ("game: sis\nlabels: {classes: 1e6}\nhorizon: 1\ngraphon: formula\nlearner: fixed_point", 4, ["dense", "8 TB"]),
        ("game:\n  name: flocking\n  x_max: -1", 3, ["game.x_max", "greater than x_min"]),
        ("game: sis\nlearner: {name: online, samples: 10}", 2, ["at least 2000 samples"]),
        ("game: sis\nlearner: [newton, {name: sarsa, episode: 3}]", 2, ["learner.1.episode"]),
        ("game: sis\nstart_from: nowhere", 2, ["no finished run"]),
        ("game: sis\ngraphon: network", 2, ["needs the key 'file'"]),
        ("game: sis\ngraphon: {name: formula, expression: 'u - v'}", 2, ["not negative"]),
        ("game: sis\ngraphon: {name: formula, expression: '0,5'}", 2, ["0.5"]),
        ("game: sis\ngraphon: {name: formula, expression: 'u = v'}", 2, ["=="]),
        ("game: sis\ngraphon: {name: formula, expression: 'x * u'}", 2, ["the variables are"]),
        ("game: sis\ngraphon: {name: formula, expression: '1 / v'}", 2, ["cannot be integrated"]),
        ("game: sis\ngraphon: {name: block, sizes: [1, 1, 1]}", 2, ["3 rows of 3"]),
        ("game: sis\nsweep: {seed: [1]}", 2, ["gmfg sweep"]),
        ("seed: 1", 1, ["'game' is missing"]),
        ("", 1, ["found nothing"]),
        ("game: sis\n---\ngame: investment", 3, ["second YAML document"]),
        ("seed: 1\ngame: 'sis\nhorizon: 5", 2, ["quote"]),
        ("game: &a [*a]", 1, ["contains it"]),
        (",", 1, ["not valid YAML"]),
        ("game: " + "[" * 100 + "]" * 100, 1, ["deeper than the limit"]),
    ],
)
def test_refusals(here, text, line, phrases):
    said = here.error(text)
    assert f".yaml:{line}:" in said and all(phrase in said for phrase in phrases), said


@pytest.mark.parametrize(
    "words, phrase",
    [
        (["rnu"], "'run'"),
        (["run"], "CONFIG is missing"),
        (["run", "absent.yaml"], "absent.yaml"),
        (["run", "/"], "folder"),
        (["run", "/dev/zero"], "not a regular file"),
        (["run", "c.yaml", "--thread=2"], "'--threads'"),
        (["run", "c.yaml", "--threads=0"], "from 1"),
        (["run", "c.yaml", "--set", "seed"], "key.path=value"),
        (["run", "c.yaml", "--set", "game.recovery=2"], "--set: game.recovery"),
        (["run", "c.yaml", "--resume"], "--out"),
        (["describe", "softmx"], "'softmax'"),
        (["play", "."], "no finished run"),
        (["report", "."], "no finished run"),
        (["new", "gme", "a"], "'game'"),
        (["new", "game", "My-Game"], "lower-case"),
        (["new", "game", "sis"], "already"),
    ],
)
def test_bad_usage(here, words, phrase):
    (here.folder / "c.yaml").write_text("game: sis")
    assert phrase in gmfg(*words, status=2, cwd=here.folder).stderr
    assert os.listdir(here.folder) == ["c.yaml"]


@pytest.mark.parametrize("learner", ["newton", "sarsa"])
@pytest.mark.parametrize(
    "fault, cause",
    [
        ("throw", "the roof fell in"),
        ("throw_in_transition", "the roof fell in"),
        ("throw_int", "no std::exception"),
        ("nan", "NaN"),
        ("infinite", "infinite"),
        ("sum", "sum to 0.9"),
        ("negative", "negative"),
        ("nan_probability", "NaN"),
        ("state", "next state is 2"),
        ("feature", "reads near[2]"),
    ],
)
def test_a_plugins_fault_is_located(here, fault, cause, learner):
    said = here.error(
        game={"name": "faulty", "fault": fault},
        plugins=["test_games"],
        labels={"classes": 300},
        learner=learner,
        horizon=5,
        status=1,
    )
    assert "game 'faulty' at time 3, class 150, state 1 (" in said and "action 0 (" in said and cause in said


@pytest.mark.parametrize(
    "kind, fault, phrase",
    [
        ("graphon", "nan_product", "graphon 'broken_graphon': its product is nan at time 0, class 0"),
        ("policy", "sum", "policy 'broken_policy': the policy at time 49, class 0, state 0"),
        ("learner", "peeks", "uses the model without asking"),
    ],
)
def test_faults_of_the_other_kinds_name_the_plugin(here, kind, fault, phrase):
    keys = {"learner": "fixed_point", kind: {"name": f"broken_{kind}", "fault": fault}}
    assert phrase in here.error(game="sis", plugins=[f"broken_{kind}"], status=1, **keys)


PLAIN = "# für später\ngame: {name: sis, recovery: 0.25}\nhorizon: 10\nlearner: {name: sarsa, iterations: 100}\n"


@pytest.mark.parametrize(
    "variant",
    [
        PLAIN.encode("utf-8-sig"),
        PLAIN.encode("utf-16"),
        PLAIN.encode("utf-16-be"),
        PLAIN.encode("utf-32"),
        PLAIN.encode("cp1252"),
        PLAIN.replace("\n", "\r\n"),
        PLAIN.replace("\n", "\r"),
        "---\n" + PLAIN + "...\n",
        PLAIN.replace("100", "1e2").replace("10", "010"),
        PLAIN.replace("100", "1_00").replace("0.25", ".25"),
        PLAIN.replace("{name: sis,", "{<<: &base {name: 'sis', recovery: 0.9},"),
        PLAIN + "labels: {quadrature: Cell}",
    ],
    ids=range(12),
)
def test_variations_of_a_file_change_nothing(here, variant):
    assert here.solve(variant).arrays_as_bytes() == here.solve(PLAIN).arrays_as_bytes()


def test_a_german_locale_and_an_odd_folder_change_nothing(here):
    execute("localedef", "-i", "de_DE", "-f", "UTF-8", here.folder / "de_DE.UTF-8")
    german = {"LOCPATH": str(here.folder), "LC_ALL": "de_DE.UTF-8"}
    assert execute("locale", "decimal_point", env=german).stdout == ",\n"
    folder = here.folder / "Übung für 'alle' $HOME"
    folder.mkdir()
    (folder / "netz é.csv").write_text("a,b,0.5\nb,c,1.5\n")
    (folder / "läuft.yaml").write_text(PLAIN + "graphon: {name: network, file: netz é.csv}")
    for out, env in (("eins", german), ("zwei", {})):
        gmfg("run", folder / "läuft.yaml", "--out", folder / out, env=env)
    gmfg("run", folder / "eins/config.yaml", "--out", folder / "drei", env=german)
    first, *others = (Result(folder / out) for out in ("eins", "zwei", "drei"))
    assert all(other.arrays_as_bytes() == first.arrays_as_bytes() for other in others)
    assert (folder / "eins/nodes.csv").read_text() == (folder / "zwei/nodes.csv").read_text()


def test_set_reaches_into_bare_names_and_lists(here):
    flags = ["--set", "game.recovery=0.3", "--set", "learner.1.iterations=2", "--set", "labels.classes=4"]
    changed = here.solve(game="sis", learner=[brief("fixed_point", 1), "mirror_descent"], flags=flags)
    written = here.solve(
        game={"name": "sis", "recovery": 0.3},
        labels={"classes": 4},
        learner=[brief("fixed_point", 1), {"name": "mirror_descent", "iterations": 2}],
    )
    assert changed.arrays_as_bytes() == written.arrays_as_bytes()


def gzip_bomb():
    return gzip.compress(b"1 2\n" * 2**22) * 400


BOMB = "a0: &a0 [x, x]\n" + "".join(f"a{i}: &a{i} [*a{i - 1}, *a{i - 1}]\n" for i in range(1, 40))
LIMITS = {
    "size": (lambda here: "#" * (17 << 20), "limit of 16 MiB"),
    "aliases": (lambda here: BOMB, "aliases expanded"),
    "long aliases": (lambda here: "a: &a " + "x" * 10**6 + "\nb: [" + "*a, " * 5000 + "]", "aliases expanded"),
    "brackets": (lambda here: "[" * (15 << 20), "limit"),
    "nesting": (lambda here: "[" * 900_000, "limit"),
    "dashes": (lambda here: "- " * (7 << 20), "limit"),
    "memory": (lambda here: "game: sis\nlabels: {classes: 1e6}", "the limit here is 1.07 GB"),
    "transitions": (lambda here: "game: {name: flocking, positions: 3e4}\nlabels: {classes: 1}\nhorizon: 1", "memory"),
    "gzip": (lambda here: f"game: sis\ngraphon: {{name: network, file: {here.file(gzip_bomb())}}}", "decompressed"),
    "nodes": (
        lambda here: (
            "game: sis\ngraphon: {name: network, file: %s}"
            % here.file("%%MatrixMarket matrix coordinate real general\n90000000 90000000 0\n")
        ),
        "more memory",
    ),
    "sweep": (lambda here: "game: sis\nsweep: {%s}" % ", ".join(f"k{i}: [1, 2]" for i in range(99)), "limit of 100000"),
}


@pytest.mark.native
@pytest.mark.parametrize("limit", LIMITS)
def test_refusals_past_the_limits_fit_in_little_memory_and_time(here, limit):
    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))
        resource.setrlimit(resource.RLIMIT_CPU, (10, 10))

    make, phrase = LIMITS[limit]
    command = "sweep" if limit == "sweep" else "run"
    assert phrase in gmfg(command, here.config(make(here)), "--out", here.fresh(), status=2, preexec_fn=cap).stderr
    shutil.rmtree(here.folder)


def sparse_file(nodes):
    scipy.sparse.save_npz(stream := io.BytesIO(), scipy.sparse.coo_array(([1.0], ([0], [1])), (nodes, nodes)))
    return stream.getvalue()


DECLARED = {
    "matrix market": lambda nodes: f"%%MatrixMarket matrix coordinate real general\n{nodes} {nodes} 1\n1 2 1\n",
    "pajek": lambda nodes: f'*Vertices {nodes}\n1 "a"\n*Edges\n1 2\n',
    "tntp": lambda nodes: f"<NUMBER OF NODES> {nodes}\n<END OF METADATA>\n1 2 1 ;\n",
    "konect": lambda nodes: f"% bip unweighted\n% 1 {nodes // 2} {nodes // 2}\n1 1\n",
    "npz": sparse_file,
}


@pytest.mark.native
@pytest.mark.parametrize("nodes", [5_000_000, 50_000_000])
@pytest.mark.parametrize("kind", DECLARED)
def test_a_short_file_that_declares_too_many_nodes_is_refused_at_once(here, kind, nodes):
    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (4_096_000_000, 4_096_000_000))
        resource.setrlimit(resource.RLIMIT_CPU, (4, 4))

    config = here.config(game="sis", graphon={"name": "network", "file": here.file(DECLARED[kind](nodes))})
    said = gmfg("run", config, "--out", here.fresh(), status=2, preexec_fn=cap).stderr.splitlines()[-1]
    assert str(nodes) in said and "memory" in said

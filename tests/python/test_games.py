"""Games in Python, against their twins in C++."""

import collections
import dataclasses
import math
import sys
import traceback
from pathlib import Path
from typing import Literal

import gmfg
import harness
import numpy as np
import pytest
from harness import CHECKOUT, TEST_PLUGINS, brief
from twins import TWINS, Beach, Epidemic, Investment

pytestmark = pytest.mark.filterwarnings("ignore::gmfg.GmfgWarning")
SHORT = {"horizon": 6, "learner": brief("mirror_descent", rate=0.1)}


def assert_same(ours, theirs, tolerance=1e-12):
    for name in ("policy", "population", "q", "values"):
        if getattr(theirs, name) is not None:
            np.testing.assert_allclose(getattr(ours, name), getattr(theirs, name), rtol=tolerance, atol=tolerance)


def command(*words, **options):
    return harness.execute(sys.executable, "-m", "gmfg", *words, **options)


def changed(base=Epidemic, **members):
    return type("Changed", (base,), members)


@pytest.mark.parametrize(
    "learner",
    [brief("mirror_descent", rate=0.05), brief("fictitious_play", policy="softmax"), brief("sarsa")],
    ids=lambda entry: entry["name"],
)
@pytest.mark.parametrize("name", TWINS)
def test_python_and_cpp_give_the_same_arrays(name, learner):
    ours, theirs, keys = TWINS[name]
    keys = {**keys, "learner": {**learner, "steps": 50} if learner["name"] == "sarsa" else learner}
    ours, theirs = gmfg.solve(keys, game=ours), gmfg.solve(keys, game=theirs)
    assert_same(ours, theirs)
    assert ours.summary["state_cells"] == theirs.summary["state_cells"] and ours.class_names == theirs.class_names


@pytest.mark.parametrize("objective", ["equilibrium", "social"])
@pytest.mark.parametrize("name", TWINS)
def test_the_default_learner_solves_them(name, objective):
    ours, theirs, keys = TWINS[name]
    keys = {
        **keys,
        "objective": objective,
        **({"labels": {"classes": 4}} if name in ("investment", "beach_bar") else {}),
    }
    ours, theirs = gmfg.solve(keys, game=ours), gmfg.solve(keys, game=theirs)
    assert ours.converged and ours.value == pytest.approx(theirs.value, rel=1e-3)


def test_threads_change_no_byte():
    one, two = (gmfg.solve(SHORT, game=Beach, labels={"classes": 200}, threads=threads) for threads in (1, 2))
    assert one.policy.tobytes() == two.policy.tobytes()


def counting(base, calls):
    def counted(name):
        def method(*arguments, **named):
            calls[name] += 1
            return getattr(base, name)(*arguments, **named)

        method.__wrapped__ = getattr(base, name)
        return method

    return changed(base, **{name: counted(name) for name in ("reward", "transition", "feature")})


@pytest.mark.parametrize("cost", [2, {"formula": "1 + u"}], ids=["alike", "by class"])
def test_python_is_called_for_all_classes_at_once_and_once_for_what_does_not_vary(cost):
    counts = []
    for iterations in (3, 13):
        counts.append(calls := collections.Counter())
        game = {"name": counting(Investment, calls), "cost": cost}
        gmfg.solve(game=game, horizon=10, labels={"classes": 512}, learner=brief("fixed_point", iterations))
    few, many = counts
    assert many["transition"] == few["transition"] < 20 and many["feature"] == few["feature"]
    assert many["reward"] - few["reward"] <= 10 * 2 * 10 + 4  # two passes in an iteration, and a spot check


class NeedsNumbers(Epidemic):
    def reward(self, state, action):
        return super().reward(state, action) + 0 * math.exp(self.infection)


class DerivesTables(Epidemic):
    def setup(self):
        self.staying = np.array([0, 1 - self.recovery])

    def transition(self, state, action, near):
        ill = self.staying[state] + (state == 0) * np.minimum(1, self.infection * near[0]) * (1 - action)
        yield from [(0, 1 - ill), (1, ill)] if self.recovery < 0.4 else [(1, ill / 2), (0, 1 - ill), (1, ill / 2)]


@pytest.mark.parametrize("game", [Epidemic, NeedsNumbers, DerivesTables])
def test_any_real_parameter_may_differ_between_classes(game):
    own = {"infection": {"formula": "0.4 + u"}, "recovery": {"by_class": [0.2, 0.5] * 10}}
    assert_same(gmfg.solve(SHORT, game={"name": game, **own}), gmfg.solve(SHORT, game={"name": "sis", **own}))


class Simulated(gmfg.Game):
    states = actions = 2

    def feature(self, infected):
        return infected

    def step(self, infected, quarantine, random, near):
        ill = np.where(infected == 1, 0.5, np.minimum(1, 0.8 * near[0]) * (1 - quarantine))
        return random.chance(ill), -2 * infected - 0.5 * quarantine + 0.1 * random.normal()


@pytest.mark.parametrize("learner", ["fitted_model", "online"])
def test_a_simulator_is_learned_and_scored(learner):
    result = gmfg.solve(game=Simulated, horizon=10, learner={"name": learner, "samples": 1e6})
    truth, uniform = (gmfg.evaluate({"game": "sis", "horizon": 10}, own) for own in (result, np.full((2, 2), 0.5)))
    estimate = result.summary["estimate"]["value"]
    assert result.exploitability is None and truth.exploitability < 0.02 * uniform.exploitability
    assert estimate["low"] - 0.05 < truth.value < estimate["high"] + 0.05


def test_a_simulator_with_numbers_of_its_own_gets_a_warning():
    game = changed(Simulated, step=lambda self, state, action: (state, np.random.random(np.shape(state))))
    with pytest.warns(gmfg.GmfgWarning, match="cannot be repeated"):
        gmfg.solve(game=game, horizon=2, learner=brief("sarsa"))


def test_features_and_rewards_read_the_time_and_the_label():
    class Clock(gmfg.Game):
        states, actions, default_horizon, default_graphon = 2, 1, 3, "everybody"

        def features(self, state, time, label):
            return [(1 + time) * label, state]

        def reward(self, state, near, time, label):
            return near[0] * label + time * (np.array([[0, 4.0], [0, 8.0]]) @ near)[state]

        def terminal_reward(self, state, near):
            return near.dot([1, 2]) + near.sum()

        def transition(self, state):
            return {0: 0.5, 1: 0.5}

    result = gmfg.solve(game=Clock)
    assert np.allclose(result.values, (1 + 2 + 3) * 0.5 * result.labels + 3 * 3 + (2 + 1) + 2.5, rtol=1e-13)
    assert gmfg.play(result, 50, episodes=20)["value_gap"] < 1


def test_parameters_of_every_type_arrive_checked():
    class Typed(Epidemic):
        file: Path
        mode: Literal["calm", "wild"] = "calm"
        rows: list[list[float]] = [[1, 2]]
        limit: int | None = None
        loud: bool = False
        table: np.ndarray = np.zeros(2)

        def setup(self):
            seen.append((self.file.name, self.mode, self.rows, self.limit, self.loud))
            if self.limit == 13:
                raise ValueError("13 is unlucky")

    seen = []
    gmfg.solve(SHORT, game=Typed(file=Path(__file__), loud=True))
    gmfg.solve(SHORT, game={"name": Typed, "file": __file__, "mode": "wild", "rows": np.eye(1), "limit": 3})
    assert seen == [("test_games.py", "calm", [[1, 2]], None, True), ("test_games.py", "wild", [[1]], 3, False)]
    for own, words in {
        "mode": "calm, wild",
        "recovery": "game.recovery: expected",
        "table": "unknown key",
        "limit": "unlucky",
    }.items():
        with pytest.raises(ValueError, match=words):
            gmfg.solve(game={"name": Typed, "file": __file__, own: 13})
    with pytest.raises(ValueError, match="needs the key 'file'"):
        gmfg.solve(game=Typed)
    with pytest.raises(ValueError, match="unknown key 'recover'"):
        Epidemic(recover=1)


def test_work_in_a_constructor_never_goes_stale():
    class Built(Epidemic):
        def __init__(self, recovery=0.5):
            self.recovery = recovery

    @dataclasses.dataclass
    class Fields(Epidemic):
        days: float = 2

        def __post_init__(self):
            self.recovery = 1 / self.days

    truth = gmfg.solve(SHORT, game={"name": "sis", "recovery": 0.25})
    assert_same(gmfg.solve(SHORT, game=Built(0.25)), truth)
    assert_same(gmfg.solve(SHORT, game={"name": Fields(), "days": 4}), truth)
    with pytest.raises(ValueError, match="own __init__"):
        gmfg.solve(game={"name": Built(), "recovery": 0.25})


def test_a_game_does_not_take_the_place_of_another_with_its_name():
    lazy = changed(name="sis", reward=lambda self, state: 0 * state)
    cells = gmfg.sweep(SHORT, sweep={"game": ["sis", lazy]})
    assert cells[0].value < 0 == cells[1].value


@pytest.mark.parametrize(
    ("members", "kind", "words"),
    [
        ({"reward": lambda self, x, a: np.ones(7)}, ValueError, r"reward\(\) gave an array of shape \(7,\)"),
        ({"reward": lambda self, x, a: np.ones((2, 2))}, ValueError, r"reward\(\) gave an array of shape"),
        ({"reward": lambda self, x, a: None}, ValueError, r"reward\(\) returned None"),
        ({"reward": lambda self, x, a: 1j * x}, ValueError, "real numbers"),
        ({"reward": lambda self, x, a: x - x.mean()}, ValueError, r"reward\(\) gives another result"),
        ({"reward": lambda self, x, a, near: near[0].mean()}, ValueError, r"reward\(\) gives another result"),
        ({"reward": lambda self, x, a: 1 if x else 0}, ValueError, "write np.where"),
        ({"reward": lambda self, x, a, near: near[1]}, IndexError, "out of bounds"),
        ({"reward": lambda self, x, a, near: near.layer(1)[0]}, IndexError, "no layer 1"),
        ({"reward": lambda self, x, t: x}, ValueError, "should be called 'time'"),
        ({"reward": lambda self, x, a, price: x}, ValueError, "cannot take 'price'"),
        (
            {"reward": lambda self, x, a, time, label: np.log(0.9 - x * a * label * (time == 3))},
            RuntimeError,
            r"time 3, class 18, state 1 \(infected\), action 1.*the reward is NaN",
        ),
        ({"terminal_reward": lambda self, x: 1 / x}, RuntimeError, "state 0.*terminal reward is infinite"),
        ({"transition": lambda self, x, a: (x, 1.0)}, ValueError, r"transition\(\) must yield pairs"),
        ({"transition": lambda self, x, a: [(0.5, 0), (0.5, 1)]}, ValueError, "0.5 as a next state"),
        ({"transition": lambda self, x, a: [(x, 0.9)]}, RuntimeError, "transition probabilities sum to 0.9"),
        (
            {"transition": lambda self, x, a, near: [(x, near[0] * np.nan)]},
            RuntimeError,
            "transition probabilities is NaN",
        ),
        ({"transition": lambda self, x, a, near: [(x + a, 1)]}, RuntimeError, "next state is 2"),
        ({"initial": lambda self, x: x * np.nan}, RuntimeError, "initial probabilities is NaN"),
        ({"feature": lambda self, x: np.log(x)}, RuntimeError, "feature of state 0"),
        ({"feature": lambda self, x, a, near: x}, ValueError, "cannot take 'near'"),
        ({"legal": lambda self, x, a: x == 0}, RuntimeError, "no action is legal"),
        ({"legal_actions": lambda self, x: [0]}, ValueError, "looks for 'legal'"),
        ({"horizon": 3}, ValueError, "looks for 'default_horizon'"),
        ({"reward": lambda self, x, a: x == "infected"}, ValueError, "compares with 'infected'"),
        ({"legal": lambda self, x, a: a != "quarantine"}, ValueError, "compares with 'quarantine'"),
        ({"reward": lambda self, x, a, near: near["infected"]}, IndexError, "by their numbers"),
        ({"transition": None}, ValueError, "needs the methods"),
        ({"states": None}, ValueError, "must set `states`"),
        ({"floor_plan": [(0, 0)]}, ValueError, "1 entries, for 2 states"),
    ],
)
def test_a_fault_is_named(members, kind, words):
    with pytest.raises(kind, match=words):
        gmfg.solve(game=changed(**members))


def test_a_slip_is_seen_beside_an_inherited_default():
    short = changed(default_horizon=3)
    with pytest.raises(ValueError, match="looks for 'default_horizon'"):
        gmfg.solve(game=type("Longer", (short,), {"horizon": 7}))
    deliberate = changed(horizon=3, default_horizon=property(lambda self: self.horizon))
    assert len(gmfg.solve(game=type("Longer", (deliberate,), {"horizon": 7})).policy) == 7


def test_an_exception_comes_back_with_its_traceback():
    def reward(self, state, action, time):
        return {0: 1, 1: 2}[time]

    with pytest.raises(KeyError) as caught:
        gmfg.solve(game=changed(reward=reward))
    assert traceback.extract_tb(caught.value.__traceback__)[-1].line == "return {0: 1, 1: 2}[time]"
    assert caught.value.__notes__ == ["In the game 'changed' at time 2"]


def test_the_command_serves_a_new_game():
    assert "run config.yaml" in command("new", "game", "my_shop", "--python").stdout
    assert "failed: 0" in command("check", "my_shop/my_shop.py").stdout
    assert "Chance that a move succeeds" in command("describe", "my_shop", "--plugin-path", "my_shop/my_shop.py").stdout
    command("run", "my_shop/config.yaml", "--out", "run")
    assert gmfg.load("run").converged and gmfg.load("run").value == gmfg.solve("my_shop/config.yaml").value
    command("sweep", "my_shop/config.yaml", "--set", "sweep={game.crowding: [1, 4]}", "--out", "grid")
    assert float(harness.read_csv("grid/results.csv")[1]["value"]) == gmfg.load("run").value
    assert "has no Python" in harness.gmfg("run", "my_shop/config.yaml", status=2).stderr
    assert "unknown game" in command("run", "my_shop/config.yaml", "--set", "plugin_paths=[my_shop]", status=2).stderr

    source = Path("my_shop/my_shop.py")
    source.write_text(source.read_text().replace("1 - moved\n", "1 - moved / self.nothing\n"))
    for said in (command("run", "my_shop/config.yaml", status=1).stderr, command("check", source, status=1).stdout):
        assert 'my_shop.py", line' in said and "no attribute 'nothing'" in said
    source.write_text("import gmfg\ndef (")
    assert "SyntaxError" in command("run", "my_shop/config.yaml", status=2).stderr


def test_games_that_declare_much_pass_the_checks():
    Path("some.py").write_text("import twins\nclass Savers(twins.Savers): pass\nclass Roads(twins.Braess): pass")
    said = command("check", "some.py", "--set", "levels=3", env={"PYTHONPATH": ":".join(sys.path)}).stdout
    assert "failed: 0" in said and "game 'savers'" in said and "game 'roads'" in said


def test_a_game_in_python_meets_a_learner_in_cpp():
    keys = {"plugin_paths": [TEST_PLUGINS / "optimistic_descent.so"], "learner": "optimistic_descent", "horizon": 6}
    assert_same(gmfg.solve(keys, game=Epidemic), gmfg.solve(keys, game="sis"), 1e-9)


def test_a_game_written_for_version_1_1_loads():
    old = gmfg.solve(game="python_investment", plugin_paths=[CHECKOUT / "tests/frozen/v1.1/investment.py"])
    assert old.converged and old.value == pytest.approx(gmfg.solve(game="investment").value)


def test_an_index_that_wraps_round_and_the_default_graphon_are_pointed_out(tmp_path, capsys):
    text = """import gmfg
class Line(gmfg.Game):
    "Agents avoid the neighbours behind them."
    states, actions, default_horizon = 4, 2, 3
    def reward(self, state, action, near): return -near[%s]
    def transition(self, state, action): yield (state + action) %% 4, 1.0
"""
    for index, is_noted in (("state - 1", True), ("(state - 1) % 4", False)):
        (tmp_path / "line.py").write_text(text % index)
        assert ("wraps round" in command("check", "line.py").stdout) == is_noted
    for keys, is_noted in (({}, True), ({"graphon": "everybody"}, False)):
        gmfg.solve(game="line", plugin_paths=["line.py"], **keys)
        assert ("no graphon is named" in capsys.readouterr().err) == is_noted

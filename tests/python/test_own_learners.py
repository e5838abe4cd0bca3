"""Learners and policy operators in Python, and the environment for Gymnasium."""

import os
import re
import signal
import sys
import threading
import traceback
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
import scipy.special
from gymnasium.utils.env_checker import check_env

import gmfg
import harness
from harness import brief
from twins import Savers, Steps

pytestmark = pytest.mark.filterwarnings("ignore:not converged", "ignore:divide by zero")
SMALL = {"game": "sis", "horizon": 6, "labels": {"classes": 5}}


class Mirror(gmfg.Learner):
    rate: float = gmfg.parameter(1.0, "Weight of each Q", above=0)

    def start(self, model, policy):
        self.scores = np.log(policy)

    def step(self, model, policy):
        self.scores += self.rate * model.action_values(model.neighbourhood(policy), policy)
        return scipy.special.softmax(self.scores, axis=-1)


class Noisy(Mirror):
    def start(self, model, policy):
        super().start(model, policy)
        self.model = model

    def step(self, model, policy):
        self.scores += self.random.normal(size=policy.shape)
        return super().step(self.model, policy)


def stepping(step):
    return type("Own", (gmfg.Learner,), {"step": staticmethod(step)})(iterations=2, tolerance=0)


@pytest.mark.parametrize(
    "keys",
    [
        {"game": "sis", "graphon": nx.karate_club_graph()},
        {"game": "investment", "labels": {"classes": 300}, "horizon": 7},
        {"game": "investment", "horizon": "stationary"},
        {"game": "sis", "horizon": "stationary"},
        {"game": "sis", "horizon": 8, "objective": "social"},
        {"game": {"name": "sis", "recovery": {"by_class": np.linspace(0.2, 0.6, 20)}}},
        {"game": Steps},
    ],
    ids=range(7),
)
def test_mirror_descent_in_python_is_the_built_in_one(keys):
    theirs = gmfg.solve(keys, learner=brief("mirror_descent", 12, rate=0.5))
    ours = gmfg.solve(keys, learner=Mirror(rate=0.5, iterations=12, tolerance=0))
    assert np.allclose(ours.policy, theirs.policy, atol=1e-9) and np.allclose(ours.population, theirs.population)
    assert np.allclose(ours.history["exploitability"], theirs.history["exploitability"], atol=1e-9)
    assert ours.summary["sweeps"] == 12 and ours.summary["learners"] == ["mirror"]
    alone = gmfg.solve(keys, learner=Mirror(rate=0.5, iterations=12, tolerance=0), threads=1)
    assert np.array_equal(alone.policy, ours.policy)
    assert np.allclose(ours.q, ours.model.action_values(ours.model.neighbourhood(ours.policy)))


def test_legality_may_follow_the_neighbourhood():
    result = gmfg.solve(game=Savers(levels=12), learner=stepping(lambda m, p: m.best_response(m.neighbourhood(p))))
    assert result.iterations == 2 and np.all(result.policy[np.isinf(result.q)] == 0)


def test_stages_hand_on_their_policies():
    seen = []
    first = gmfg.solve(SMALL, learner=brief("fictitious_play"))
    learners = [
        brief("fictitious_play"),
        stepping(lambda _, policy: seen.append(policy) or policy),
        Mirror(iterations=3),
        "newton",
    ]
    result = gmfg.solve(SMALL, learner=learners)
    assert np.array_equal(seen[0], first.policy) and result.converged
    assert (
        result.summary["learners"] == ["fictitious_play", "own", "mirror", "newton"]
        and "mirror" in result.report().html
    )


def test_the_host_measures_and_stops_it():
    model = gmfg.Model(SMALL)
    answer = model.solve()
    result = model.solve(
        learner=type("Oracle", (gmfg.Learner,), {"step": lambda _, m, p: answer.policy * (m is model)})
    )
    assert result.converged and result.iterations == 1 and result.exploitability == answer.exploitability


def test_a_learner_may_use_the_model_as_any_user_does():
    def step(model, policy):
        with ThreadPoolExecutor(2) as pool:
            assert len(set(pool.map(model.value, [policy, policy.copy("C")]))) == 1
        policy[...] = model.replace({"game.recovery": 0.4}).solve().policy
        return model.solve(start_from=policy).policy

    assert gmfg.solve(SMALL, learner=stepping(step)).exploitability < 1e-7


def test_a_learner_with_a_built_in_name_hides_none():
    newton = type("Newton", (Mirror,), {})(iterations=2)
    assert gmfg.solve(SMALL, learner=[newton, "newton"]).summary["learners"] == ["python_newton", "newton"]


def test_sweeps_and_searches():
    cells = gmfg.sweep(SMALL, learner=Mirror(iterations=4), sweep={"learner.rate": [0.5, 2]}, out="grid")
    assert cells[1].value == gmfg.solve(SMALL, learner=Mirror(iterations=4, rate=2)).value
    rivals = gmfg.sweep(SMALL, sweep={"learner": [Mirror(iterations=4), brief("mirror_descent", 4)], "seed": [1, 2]})
    assert np.ptp(rivals.table["value"]) < 1e-12 and "mirror" in rivals.report().html
    found = gmfg.equilibria(
        game="coordination", starts=4, learner=stepping(lambda m, p: m.best_response(m.neighbourhood(p)))
    )
    assert len(found) > 1


@pytest.mark.parametrize(
    ("step", "words"),
    [
        (lambda _, policy: policy[1:], "learner 'own': the policy that it gave has the shape"),
        (lambda _, policy: policy * np.nan, "time 0, class 0, state 0 .* NaN"),
        (lambda _, policy: 2 * policy, "sum to 2"),
        (lambda _, policy: None, "must return the next policy"),
    ],
)
def test_what_it_returns_is_checked(step, words):
    with pytest.raises(RuntimeError, match=words):
        gmfg.solve(SMALL, learner=stepping(step))


def test_refusals_give_the_reason():
    for keys, words in [
        ({"learner": Mirror(rate=-1)}, "learner.rate: expected a number above 0"),
        ({"learner": Mirror, "policy": "softmax"}, "forms its own policy"),
        ({"learner": {"name": "fitted_model", "planner": Mirror}}, "game's own model"),
    ]:
        with pytest.raises(ValueError, match=words):
            gmfg.solve(SMALL, **keys)
    with pytest.raises(ValueError, match="unknown key 'rte' for learner 'mirror'. The keys are: rate, iterations"):
        Mirror(rte=1)
    with pytest.raises(RuntimeError, match="is illegal"):
        gmfg.solve(game=Steps, learner=stepping(lambda _, policy: 0 * policy + 1 / 9))
    model = gmfg.Model(SMALL)
    with pytest.raises(RuntimeError, match="cannot use the model that is calling it"):
        model.solve(learner="fixed_point", policy=lambda q: model.uniform_policy())


@pytest.mark.parametrize("role", ["learner", "policy"])
def test_an_exception_arrives_with_its_traceback(role):
    def deep(*_):
        return {}["missing"]

    keys = {"learner": stepping(deep)} if role == "learner" else {"learner": "fixed_point", "policy": deep}
    with pytest.raises(KeyError, match="missing") as caught:
        gmfg.solve(SMALL, **keys)
    assert traceback.extract_tb(caught.value.__traceback__)[-1].name == "deep"


def test_it_resumes_to_the_same_bytes():
    whole = gmfg.solve(SMALL, learner=Noisy(iterations=7), seed=3)
    gmfg.solve(SMALL, learner=Noisy(iterations=3), seed=3, out="run")
    again = gmfg.solve("run/config.yaml", plugins=[Noisy], out="run", resume=True, **{"learner.iterations": 7})
    assert np.array_equal(again.policy, whole.policy)
    assert not np.array_equal(gmfg.solve(SMALL, learner=Noisy(iterations=7), seed=4).policy, whole.policy)
    assert "plugins=" in harness.gmfg("run", "run/config.yaml", status=2).stderr
    assert gmfg.load("run").model.value(whole.policy) == whole.value


def test_a_state_that_cannot_be_saved_costs_only_the_resuming():
    class Counting(Mirror):
        def start(self, model, policy):
            super().start(model, policy)
            self.rates = (1 / n for n in range(1, 99))

    gmfg.solve(SMALL, learner=Counting(iterations=2), out="run")
    with pytest.raises(ValueError, match="cannot be resumed, because its attribute 'rates' cannot be pickled"):
        gmfg.solve(SMALL, learner=Counting(iterations=4), out="run", resume=True)
    assert gmfg.load("run").iterations == 2


def test_ctrl_c_stops_it_and_leaves_a_checkpoint():
    threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt, match="resume=True"):
        gmfg.solve(SMALL, learner=Noisy(iterations=10**9, tolerance=0), out="run")
    assert gmfg.solve(SMALL, learner=Noisy(iterations=1), out="run", resume=True).iterations > 1


def test_the_command_loads_a_learner_from_a_file():
    Path("own.py").write_text(
        "import gmfg\n\nclass Damped(gmfg.Learner):\n    share: float = 0.5\n\n    def step(self, model, policy):\n"
        "        return policy + self.share * (model.best_response(model.neighbourhood(policy)) - policy)\n"
    )
    Path("run.yaml").write_text(
        "{game: sis, plugin_paths: [own.py], learner: {name: damped, share: 0.2, iterations: 3}}"
    )
    harness.execute(sys.executable, "-m", "gmfg", "run", "run.yaml", "--out", "run")
    assert np.array_equal(gmfg.load("run").policy, gmfg.solve("run.yaml").policy)
    assert "failed: 0" in harness.execute(sys.executable, "-m", "gmfg", "check", "own.py").stdout


@pytest.mark.parametrize("learner", ["fixed_point", "mirror_descent", "sarsa"])
@pytest.mark.parametrize("game", ["sis", Steps])
def test_a_function_is_the_built_in_operator(learner, game):
    def softmax(q):
        return scipy.special.softmax(q / 0.3, axis=-1)

    keys = {"game": game, "horizon": 4, "learner": brief(learner)}
    ours, theirs = gmfg.solve(keys, policy=softmax), gmfg.solve(keys, policy={"name": "softmax", "temperature": 0.3})
    assert np.allclose(ours.policy, theirs.policy, atol=1e-12)
    assert gmfg.solve(ours).value == ours.value


def test_an_operator_may_read_the_iteration_and_is_checked():
    seen = set()
    gmfg.solve(SMALL, learner=brief("fixed_point", 3, policy=lambda q, iteration: seen.add(iteration) or 0 * q + 0.5))
    assert seen == {1, 2, 3}
    for function, words in [
        (scipy.special.softmax, "no distribution over the last axis"),
        (np.argmax, "gave the shape"),
    ]:
        with pytest.raises(RuntimeError, match=words):
            gmfg.solve(SMALL, learner="fixed_point", policy=function)


@pytest.mark.parametrize(
    "keys", [SMALL, {"game": Steps}, {"game": "investment", "horizon": "stationary"}], ids=range(3)
)
def test_the_environment_passes_gymnasiums_checker_and_repeats(keys):
    model = gmfg.Model(keys)
    environment = model.environment(model.uniform_policy())
    check_env(environment, skip_render_check=True)

    def episode(seed):
        return [environment.reset(seed=seed)[0].tolist(), *(environment.step(1)[1] for _ in range(4))]

    assert episode(1) == episode(1) and len({str(episode(seed)) for seed in range(8)}) > 1


@pytest.mark.parametrize(
    "keys", [{"game": Steps}, {"game": "sis", "horizon": "stationary", "discount": 0.4}], ids=range(2)
)
def test_a_tabular_learner_reaches_the_best_responses_value(keys):
    model = gmfg.Model(keys, labels={"classes": 2})
    crowd = model.uniform_policy()
    environment, rng = model.environment(crowd), np.random.default_rng(0)
    q = np.zeros((*environment.observation_space.nvec, environment.action_space.n))
    visits = np.zeros(q.shape)

    def episode(explores, seed=None):
        (seen, info), total, weight, over = environment.reset(seed=seed), 0, 1, False
        while not over:
            legal = np.flatnonzero(info["action_mask"])
            pair = (*seen, rng.choice(legal) if explores else legal[q[tuple(seen)][legal].argmax()])
            seen, reward, ended, cut, info = environment.step(pair[-1])
            total, weight, over = total + weight * reward, weight * environment.discount, ended or cut
            if explores:
                later = 0 if ended else q[tuple(seen)][info["action_mask"] > 0].max()
                visits[pair] += 1
                q[pair] += (reward + environment.discount * later - q[pair]) / visits[pair] ** 0.7
        return total

    for number in range(6000):
        episode(True, 1 if number == 0 else None)
    returns = [episode(False) for _ in range(3000)]
    gain, error = model.exploitability(crowd), np.std(returns) / np.sqrt(len(returns))
    assert (
        np.mean(returns) == pytest.approx(model.value(crowd) + gain, abs=4 * error + 0.03 * gain) and gain > 5 * error
    )


def test_an_agent_may_keep_to_one_class_and_an_illegal_action_acts_as_the_nearest():
    model = gmfg.Model(game=Steps)
    environment = model.environment(model.uniform_policy(), label_class=3)
    (_, own, place), info = environment.reset(seed=0)
    assert own == 3 and np.flatnonzero(info["action_mask"]).tolist() == [at for at in range(9) if abs(at - place) <= 1]
    far = environment.step(0)
    environment.reset(seed=0)
    assert environment.step(max(place - 1, 0))[1] == far[1]
    assert environment.reset(options={"label_class": 7})[0][1] == 7
    with pytest.raises(ValueError, match="below 9"):
        environment.step(9)


def test_the_manuals_page_runs():
    names = {}
    exec(
        "".join(re.findall(r"```python\n(.*?)```", (harness.CHECKOUT / "docs/own-learner.md").read_text(), re.S)), names
    )
    assert names["ours"].exploitability == pytest.approx(names["theirs"].exploitability, abs=1e-9)

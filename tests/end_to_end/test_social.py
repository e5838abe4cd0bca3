"""`objective: social`, against the models in NumPy."""

import numpy as np
import pytest
from harness import CHECKOUT, ORDINARY, Result, brief, gmfg
from models import (
    Budget,
    Model,
    Sis,
    Timetable,
    action_values,
    assert_measures,
    finite_measures,
    neighbourhoods,
    stationary_measures,
)
from scipy import optimize, special
from truth import Game, random_tables

SHARES = np.array([1, 2, 4]) / 7
DIRECTED = np.array([[0.2, 1.5, 0], [0.9, 0.3, 0.6], [0, 1.2, 0.8]])
BLOCKS = {"graphon": {"name": "block", "sizes": [1, 2, 4], "weights": DIRECTED}, "labels": {"classes": 3}}
LAYERS = [DIRECTED * SHARES, np.tile(SHARES, (3, 1))]
DECLARING = {"plugins": ["declaring_games", "optimistic_descent"], **BLOCKS}


class Tabular(Model):
    def __init__(self, result, game):
        super().__init__(result)
        self.game = game

    def start(self, d):
        return self.game.start(self.labels[d])

    def rewards(self, t, d, near):
        return self.game.rewards(t, self.labels[d], near[0])

    def terminal(self, d, near):
        return self.game.terminal(near[0])

    def transitions(self, t, d, near):
        return self.game.transitions(t, near[0])


def random_game(seed, states=4, varying=False):
    tables = random_tables(np.random.default_rng(seed), states, 3)
    tables["pull"] = np.linspace(0.1, 0.7, states)  # so that the game stays smooth
    game = Game(tables, varying)
    return {**game.entry(), **BLOCKS}, lambda result: Tabular(result, game)


GAMES = {
    "random": random_game(1),
    "many states": random_game(2, 7),
    "time, label and a terminal reward": random_game(3, varying=True),
    "layers, legal actions and features of actions": ({"game": "timetable", **DECLARING}, Timetable),
    "a hook": ({"game": {"name": "budget", "income": 0.5}, **DECLARING}, lambda result: Budget(result, income=0.5)),
    "sis": ({"game": {"name": "sis", "recovery": 0.3}, **BLOCKS}, lambda result: Sis(result, recovery=0.3)),
}


def with_tolls(model, tolls):
    rewards = model.rewards
    model.rewards = lambda t, d, near: rewards(t, d, near) - tolls[t, d]
    return model


def welfare(model, policy, discount, layers=LAYERS, shares=SHARES):
    return shares @ [value for value, _ in finite_measures(model, layers, policy, discount)]


def assert_gradient(here, keys, make_model, layers, shares):
    """Along any change of the policy, the welfare changes as do the tolled values of those who meet the old crowd."""
    keys = {**keys, "horizon": 4, "discount": 0.9, "objective": "social", "learner": brief("newton", 0)}
    rng = np.random.default_rng(5)
    legal = here.solve(**keys).array("policy") > 0
    policy, other = (legal * rng.uniform(0.2, 1, legal.shape) for _ in range(2))
    policy, other = (table / table.sum(axis=-1, keepdims=True) for table in (policy, other))
    np.save(file := here.fresh(".npy"), policy)
    result = here.solve(start_from=file, **keys)
    model, change = make_model(result), other - policy
    ahead, behind = (welfare(model, policy + step * change, 0.9, layers, shares) for step in (1e-5, -1e-5))

    tolled, laws, slope = with_tolls(make_model(result), result.array("tolls")), result.array("population"), 0
    near = [neighbourhoods(model, layers, t, laws[t], policy[t] if t < 4 else None) for t in range(5)]
    for d, share in enumerate(shares):
        values = model.terminal(d, near[4][d])
        for t in reversed(range(4)):
            q = np.where(legal[t, d], action_values(tolled, t, d, near[t][d], values, 0.9), 0)
            slope += share * 0.9**t * laws[t, d] @ (change[t, d] * q).sum(axis=1)
            values = (policy[t, d] * q).sum(axis=1)
    assert abs(result.array("tolls")).max() > 0.01 and slope == pytest.approx(
        (ahead - behind) / 2e-5, rel=1e-6, abs=1e-8
    )


@pytest.mark.parametrize("kind", [kind for kind in GAMES if kind != "a hook"])
def test_the_tolls_give_the_gradient(here, kind):
    assert_gradient(here, *GAMES[kind], LAYERS, SHARES)


@pytest.mark.parametrize("quadrature", ["cell", "midpoint"])
@pytest.mark.parametrize(
    "graphon",
    ["power_law", "threshold", {"name": "block", "sizes": [3, 1, 1], "weights": DIRECTED}, "uniform_attachment"],
)
def test_also_through_the_adjoint_of_a_fast_product(here, graphon, quadrature):
    """The Q of mirror descent is that of its policy, net of the tolls."""
    keys = {"game": "sis", "graphon": graphon, "labels": {"classes": 7, "quadrature": quadrature}, "horizon": 3}
    keys |= {"learner": brief("mirror_descent", 0)}
    rng = np.random.default_rng(1)
    policy, other = rng.dirichlet([4, 4], (2, 3, 7, 2))

    def run(table, **more):
        np.save(file := here.fresh(".npy"), table)
        return here.solve(start_from=file, **keys, **more)

    result = run(policy, objective="social")
    ahead, behind = (run(policy + step * (other - policy))["value"] for step in (1e-5, -1e-5))
    q, shares = result.array("q"), np.diff(result.array("edges"))
    slope = np.einsum("d,tds,tdsa,tdsa", shares, result.array("population")[:3], other - policy, q)
    assert slope == pytest.approx((ahead - behind) / 2e-5, rel=1e-6)


def test_also_on_a_directed_network(here):
    graphon = {"name": "network", "file": here.file("a b 2\nb c 1\nc a 3\nc b 1\n"), "directed": True}
    layers = [np.array([[0, 2, 0], [0, 0, 1], [3, 1, 0]]) / 3, np.eye(3)]
    keys = {"game": "timetable", "plugins": ["declaring_games"], "graphon": graphon, "layers": {"work": "own_class"}}
    assert_gradient(here, keys, Timetable, layers, np.full(3, 1 / 3))


@pytest.mark.threads
@pytest.mark.parametrize(
    "kind, horizon", [*((kind, 5) for kind in GAMES), *((kind, "stationary") for kind in ("random", "a hook", "sis"))]
)
def test_under_its_tolls_the_optimum_is_an_equilibrium(here, kind, horizon):
    """With some roundings, a stationary optimum stalls just above 1e-8: see docs/newton.md."""
    keys, make_model = GAMES[kind]
    learner = {"tolerance": 1e-7 if horizon == "stationary" else "auto"}
    result = here.solve(objective="social", horizon=horizon, learner=learner, reference="newton", **keys)
    assert result["converged"] and result["optimality_gap"] <= result["tolerance"]
    assert_measures(result, make_model(result), LAYERS)
    policy, tolls = result.array("policy"), result.array("tolls")
    if horizon == "stationary":
        measures = stationary_measures(
            with_tolls(make_model(result), tolls[None]), LAYERS, policy, result.array("population"), 0.95
        )
    else:
        measures = finite_measures(with_tolls(make_model(result), tolls), LAYERS, policy, 1)
        assert result["welfare_lost"] >= -result["tolerance"]
    assert SHARES @ [gain for _, gain in measures] <= result["tolerance"] + 1e-12
    assert SHARES @ result["welfare_lost_by_class"] == pytest.approx(result["welfare_lost"])


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_the_optimum_against_scipy(here, seed):
    keys, make_model = random_game(seed, 2)
    keys["game"]["crowding"][:] = 3 * np.eye(2) + [[0, 1], [-0.5, 0]]
    result = here.solve(objective="social", horizon=2, **{**keys, **ORDINARY})
    model, rng = make_model(result), np.random.default_rng(seed)

    def loss(scores):
        return -welfare(model, special.softmax(scores.reshape(2, 1, 2, 3), axis=-1), 1, [np.eye(1)], np.ones(1))

    best = -min(optimize.minimize(loss, rng.normal(size=12), tol=1e-9).fun for _ in range(2))
    assert best - 1e-8 <= result["value"] <= best + 1e-4


def test_the_stationary_toll_of_an_epidemic_has_its_closed_form(here):
    """If nobody quarantines, one more infected costs 0.8 (1 - x) discount (V_s - V_i), net of the tolls themselves."""
    np.save(file := here.fresh(".npy"), np.array([[1, 0], [1, 0]]))
    result = here.solve(
        game="sis", horizon="stationary", objective="social", start_from=file, learner=brief("newton", 0), **ORDINARY
    )
    x = 0.375
    harm = 0.8 * (1 - x) * 0.95 / (1 - 0.95 * (1 - 0.5 - 0.8 * x))
    assert result.array("tolls")[0] == pytest.approx(np.array([[0, 0], [1, 1]]) * 2 * harm / (1 - harm))


def test_braess(here):
    result = here.solve(game="routing", objective="social", reference=here.solve(game="routing").folder)
    assert result["value"] == pytest.approx(-3.5) and result["exploitability"] == pytest.approx(0.25, abs=1e-3)
    assert result["welfare_lost"] == pytest.approx(0.25) and result["price_of_anarchy"] == pytest.approx(3.75 / 3.5)
    assert result.array("tolls")[0, 0, 0, result["action_names"].index("A-B")] == pytest.approx(0.5, abs=1e-3)
    gmfg("play", result.folder, "--episodes", 2)


@pytest.mark.slow
@pytest.mark.parametrize(
    "learner",
    ["mirror_descent", "fictitious_play", "prior_descent", "optimistic_descent", {"name": "fixed_point", "step": 0.1}],
)
def test_the_standard_learners_approach_it(here, learner):
    keys = {"game": "equilibrium_price", "objective": "social", **DECLARING}
    best, selfish = here.solve(**keys)["value"], here.solve(**{**keys, "objective": "equilibrium"})["value"]
    assert abs(here.solve(learner=learner, **keys)["value"] - best) < 0.25 * (best - selfish)


@pytest.mark.parametrize("learner", ["online", "sarsa", {"name": "fixed_point", "best_response": "q_learning"}])
def test_a_learner_that_samples_is_refused(here, learner):
    config = here.config(game="sis", objective="social", learner=learner)
    assert "objective: social" in gmfg("run", config, "--out", here.fresh(), status=2).stderr


@pytest.mark.parametrize("horizon", [6, "stationary"])
def test_threads_and_resuming_change_no_byte(here, horizon):
    keys = {"game": "garnet", "labels": {"classes": 16}, "objective": "social", "horizon": horizon}
    whole = here.solve(learner=brief("newton", 9), flags=["--threads=1"], **keys)
    part = here.solve(learner=brief("newton", 7), **keys)
    resumed = here.solve(learner=brief("newton", 9), out=part.folder, flags=["--resume"], **keys)
    assert resumed.arrays_as_bytes() == whole.arrays_as_bytes()


@pytest.mark.slow
@pytest.mark.parametrize("config", sorted(CHECKOUT.glob("configs/*.yaml")), ids=lambda path: path.stem)
def test_every_shipped_config_reaches_its_optimum(here, config):
    gmfg("run", config, "--out", here.folder, "--set=objective=social", "--set=learner=newton", "--set=social_starts=1")
    assert Result(here.folder)["converged"]

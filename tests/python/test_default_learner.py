"""The default learner on games from the literature, the calls that it spares them, and its searches."""

import inspect
import itertools

import numpy as np
import pytest

import gmfg
from literature_games import HELD_OUT, TUNED, Contacts, case

ALONE = {"graphon": "everybody", "labels": {"classes": 1}}


def exploitability_of(game, result):
    """In NumPy, for one class and a finite horizon. The game has no features, or none that skip the last date."""
    policy, discount = result.policy[:, 0], result.summary["discount"]
    horizon, states, actions = policy.shape
    x, a = np.indices((states, actions))

    def ask(name, near=None, time=0, given=(x, a)):
        method, left = getattr(game, name), iter(given)
        named = {"near": near, "time": time}
        return method(*(named[key] if key in named else next(left) for key in inspect.signature(method).parameters))

    def has(name):
        return name in vars(type(game))

    features = [ask("feature")] if has("feature") else ask("features") if has("features") else np.eye(states)[..., None]
    first = ask("initial")[:, 0] * 1.0 if has("initial") else np.full(states, 1 / states)
    mass, value, steps = first, 0, []
    for time in range(horizon):
        pairs = mass[:, None] * policy[time]
        near = np.array([(own * pairs).sum() for own in features])
        rewards, moves = ask("reward", near, time) + 0 * pairs, np.zeros((states, actions, states))
        for state, chance in ask("transition", near, time):
            np.add.at(moves, (x, a, state + 0 * x), chance)
        steps.append((np.where(ask("legal") if has("legal") else True, rewards, -np.inf), moves))
        value += discount**time * (pairs * rewards).sum()
        mass = np.einsum("xa,xay->y", pairs, moves)
    near = np.array([(own * mass[:, None] / actions).sum() for own in features])
    best = ask("terminal_reward", near)[:, 0] if has("terminal_reward") else np.zeros(states)
    value += discount**horizon * mass @ best
    for rewards, moves in reversed(steps):
        best = (rewards + discount * moves @ best).max(axis=1)
    return first @ best - value


LONE_GAMES = {name: own for name, own in (TUNED | HELD_OUT).items() if "," not in name}


@pytest.mark.parametrize(
    "name", [name for name, own in LONE_GAMES.items() if own["game"].default_horizon != "stationary"]
)
def test_numpy_confirms_the_equilibrium_of_a_game_from_the_literature(name):
    result = gmfg.solve(**LONE_GAMES[name])
    assert result.converged
    assert exploitability_of(LONE_GAMES[name]["game"], result) == pytest.approx(result.exploitability, abs=1e-11)


class SmallAuction(gmfg.Game):
    """Each action reads a feature of its own, and all states have the same features."""

    default_horizon = 10
    states = actions = 41

    def legal(self, budget, bid):
        return bid <= budget

    def features(self, budget, bid):
        return [(1 + np.sign(bid - other)) / 2 for other in range(41)]

    def reward(self, budget, bid, near):
        return (1 - bid / 40) * np.clip(1 - near[bid], 0, 1) ** 4

    def transition(self, budget, bid, near):
        self.calls.append(1)
        won = np.clip(1 - near[bid], 0, 1) ** 4
        yield from ((np.clip(budget + 4 - bid, 0, 40), won), (np.minimum(budget + 4, 40), 1 - won))

    calls = []


def test_an_auction_in_which_best_responses_cycle_is_solved_without_a_call_for_each_feature():
    SmallAuction.calls.clear()
    result = gmfg.solve(**case(SmallAuction))
    assert len(SmallAuction.calls) < 10 * 10 * result.summary["iterations"]
    assert result.converged and exploitability_of(SmallAuction(), result) < 2 * result.summary["tolerance"]


def test_a_run_that_is_resumed_while_it_anneals_is_the_same(capfd):
    keys = {**case(SmallAuction), "learner": {"iterations": 70}}
    with pytest.warns(gmfg.GmfgWarning, match="not converged"):
        whole = gmfg.solve(**keys, verbose=True)
        assert "annealing" in capfd.readouterr().err.partition("iteration 60:")[0]
        gmfg.solve(**{**keys, "learner": {"iterations": 60}}, out="cut")
        resumed = gmfg.solve(**keys, out="cut", resume=True)
    assert np.array_equal(resumed.history["exploitability"], whole.history["exploitability"])
    assert np.array_equal(resumed.policy, whole.policy)


class Drifters(gmfg.Game):
    default_horizon, states, actions = 200, 3, 2
    pull: float = 1.0

    def initial(self, state):
        return state == 0

    def legal(self, state, action):
        return (state < 2) | (action == 0)

    def reward(self, state, action, near):
        self.calls.append(1)
        return -self.pull * near[state] - 0.05 * action

    def transition(self, state, action, near):
        onward = 0.1 + 0.5 * action * (1 - near[(state + 1) % 3])
        yield from (((state + 1) % 3, onward), (state, 1 - onward))

    calls = []


class DatedDrifters(Drifters):
    def reward(self, state, action, near, time):
        return super().reward(state, action, near)

    def transition(self, state, action, near, time):
        return super().transition(state, action, near)


def test_dates_share_their_calls_unless_the_game_reads_the_time():
    results, calls = [], []
    for game in Drifters, DatedDrifters:
        Drifters.calls.clear()
        results.append(gmfg.solve(game=game(pull={"by_class": [1, 2, 3]}), graphon="threshold", labels={"classes": 3}))
        calls.append(len(Drifters.calls))
    assert results[0].summary["iterations"] > 5 and calls[0] < calls[1] / 20
    assert results[0].population == pytest.approx(results[1].population, abs=1e-5)
    early = [list(own.history["exploitability"])[:6] for own in results]
    assert early[0] == pytest.approx(early[1], rel=1e-5)


@pytest.mark.parametrize(
    "read", [lambda near, k: near[k].item(), lambda near, k: near[k][0], lambda near, k: near[k].sum()]
)
def test_a_game_that_counts_on_having_one_class_is_asked_date_by_date(read):
    class Lone(Drifters):
        default_horizon = 20

        def reward(self, state, action, near):
            return -np.choose(state, [read(near, k) for k in range(3)]) - 0.05 * action

        def transition(self, state, action, near):
            onward = 0.1 + 0.5 * action * (1 - np.choose(state, [read(near, k) for k in (1, 2, 0)]))
            yield from (((state + 1) % 3, onward), (state, 1 - onward))

    ours, theirs = (gmfg.solve(game=game(), horizon=20, **ALONE) for game in (Lone, Drifters))
    assert ours.value == pytest.approx(theirs.value, abs=1e-6) and ours.summary["iterations"] > 3


def test_a_fault_in_a_shared_call_names_its_own_date():
    class Climbers(gmfg.Game):
        default_horizon, states, actions = 9, 10, 1

        def initial(self, state):
            return state == 0

        def reward(self, state, near):
            return np.where(near[6] == 1, np.nan, 0) + state

        def transition(self, state):
            yield np.minimum(state + 1, 9), 1

    with pytest.raises(RuntimeError, match="at time 6, class 0"):
        gmfg.solve(game=Climbers(), **ALONE)


def test_an_epidemic_in_python_is_the_built_in_one():
    ours, theirs = (gmfg.solve(game=game, horizon=60, **ALONE) for game in (Contacts(), "sir"))
    assert ours.population == pytest.approx(theirs.population, abs=1e-6)


def three_populations(payoffs):
    """The normal form game payoffs[who][first's action, second's, third's]."""
    count = payoffs.shape[-1]
    own_first = np.stack([np.moveaxis(payoffs[who], who, 0) for who in range(3)])

    class Normal(gmfg.Game):
        default_horizon, default_graphon, populations = 1, "everybody", ("first", "second", "third")
        states, actions = 1, count

        def features(self, state, action, label):
            return gmfg.OneHot(count * self.population_of(label) + action, 3 * count)

        def reward(self, state, action, near, label):
            who = self.population_of(label) + 0 * state
            one, other = count * (who == 0), count * (2 - (who == 2))
            pairs = itertools.product(range(count), repeat=2)
            return sum(9 * own_first[who, action, i, j] * near[one + i] * near[other + j] for i, j in pairs)

        def transition(self, state):
            yield 0, 1

    return Normal()


def greatest_gain(payoffs, mixes):
    values = [np.einsum("ijk,j,k", np.moveaxis(payoffs[who], who, 0), *np.delete(mixes, who, 0)) for who in range(3)]
    return max(own.max() - own @ mix for own, mix in zip(values, mixes))


@pytest.mark.parametrize("seed", range(8))
def test_a_random_game_of_three_populations_is_solved(seed):
    payoffs = np.random.default_rng(seed).normal(size=(3, 6, 6, 6))
    assert greatest_gain(payoffs, gmfg.solve(game=three_populations(payoffs)).policy[0, :, 0]) < 1e-7


def test_the_mixed_equilibria_of_mckelvey_and_mclennans_game_are_found():
    """It has nine, four of them pure. Fewer than one start in a hundred leads to the last."""
    payoffs = np.zeros((3, 2, 2, 2))
    payoffs[:, 0, 0, 0], payoffs[:, 1, 1, 0] = (9, 8, 12), (9, 8, 2)
    payoffs[:, 1, 0, 1] = payoffs[:, 0, 1, 1] = (3, 4, 6)
    found = list(gmfg.equilibria(game=three_populations(payoffs), starts=300, threads=1, quiet=True))
    assert sum(own.policy.max(axis=-1).min() > 0.999 for own in found) == 4
    assert len(found) in (8, 9) and all(greatest_gain(payoffs, own.policy[0, :, 0]) < 1e-6 for own in found)


class Standards(gmfg.Game):
    """With a share m of adopters the welfare is m (4 m^7 - 1): 0 at none, and 3 at all. From half, it leads to none."""

    default_horizon, states, actions = 1, 1, 2

    def feature(self, state, adopts):
        return adopts

    def reward(self, state, adopts, near):
        return adopts * (4 * near[0] ** 7 - 1)

    def transition(self, state):
        yield 0, 1


def test_the_planner_tries_several_starts_and_lists_the_optima():
    first = gmfg.solve(game=Standards(), **ALONE, objective="social", social_starts=1)
    assert first.value == pytest.approx(0, abs=1e-7) and first.summary["starts"] == 1
    best = gmfg.solve(game=Standards(), **ALONE, objective="social", out="best")
    assert best.converged and best.value == best.history["value"].iloc[-1] == pytest.approx(3)
    assert best.summary["starts"] == sum(own["starts"] for own in best.summary["optima"]) == 4
    assert [own["value"] for own in best.summary["optima"]] == pytest.approx([3, 0], abs=1e-7)
    resumed = gmfg.solve(game=Standards(), **ALONE, objective="social", out="best", resume=True)
    assert np.array_equal(resumed.policy, best.policy) and np.array_equal(resumed.tolls, best.tolls)
    assert gmfg.solve(game=Standards(), **ALONE, objective="social", start_from=first).summary["starts"] == 1
    with pytest.raises(ValueError, match="no effect without"):
        gmfg.solve(game=Standards(), social_starts=2)


def test_a_game_that_fails_at_one_start_keeps_its_optimum():
    class Fragile(Standards):
        def reward(self, state, adopts, near):
            if np.any(near[0] > 0.99):
                raise ArithmeticError("too many")
            return super().reward(state, adopts, near)

    result = gmfg.solve(game=Fragile(), **ALONE, objective="social")
    assert result.converged and result.value == pytest.approx(0, abs=1e-7)

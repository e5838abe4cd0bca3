"""OpenSpiel's mean field games, judged by OpenSpiel."""

import warnings

import numpy as np
import pyspiel
import pytest
from open_spiel.python import policy
from open_spiel.python.mfg.algorithms.nash_conv import NashConv
from open_spiel.python.mfg.games import crowd_modelling, normal_form_game  # noqa: F401, for they register themselves

import gmfg

NAMES = sorted(own.short_name for own in pyspiel.registered_games() if own.dynamics == own.dynamics.MEAN_FIELD)
OTHERS = [
    "mfg_crowd_modelling_2d(size=4,horizon=4,with_congestion=true)",
    "mean_field_nfg(reward_function=biased_indirect_rps)",
    "mean_field_lin_quad(mean_revert=0.3,size=5,horizon=3,n_actions_per_side=1)",
    "mfg_dynamic_routing(max_num_time_step=20,time_step_length=0.5)",
]


def without_their_cache(game, scored):
    """The uniform policy's NashConv, with states told apart by their last two moves as well."""
    known = {}

    def values(state):
        """Of a best response, and of the policy."""
        key = state.observation_string(0), *state.history()[-2:]
        if key in known:
            return known[key]
        if state.is_terminal():
            later = np.zeros(2)
        elif state.is_chance_node():
            later = sum(chance * values(state.child(action)) for action, chance in state.chance_outcomes())
        elif state.is_mean_field_node():
            opened = state.clone()
            opened.update_distribution([scored.distribution.value_str(own, 0) for own in state.distribution_support()])
            later = values(opened)
        else:
            children = np.array([values(state.child(action)) for action in state.legal_actions()])
            later = np.array([children[:, 0].max(), children[:, 1].mean()])
        known[key] = later + (0 if state.is_chance_node() else state.rewards()[state.mean_field_population()])
        return known[key]

    return sum(values(root) @ [1, -1] for root in game.new_initial_states())


def quietly(game):
    with warnings.catch_warnings(action="ignore"):
        return gmfg.from_open_spiel(game)


def test_all_are_listed():
    assert len(NAMES) == 11


@pytest.mark.filterwarnings("error::gmfg.GmfgWarning")
@pytest.mark.parametrize("name", NAMES + OTHERS)
def test_every_game_is_solved(name):
    game = pyspiel.load_game(name)
    result = gmfg.solve(game=quietly(game))
    uniform = game.num_players() * result._columns("history.csv")["exploitability"][0]
    assert uniform == pytest.approx(NashConv(game, policy.UniformRandomPolicy(game)).nash_conv(), rel=1e-10, abs=1e-12)
    assert abs(NashConv(game, gmfg.to_open_spiel(result, game)).nash_conv()) < 1e-6


@pytest.mark.parametrize(
    ("name", "depends"),
    [
        ("mfg_crowd_modelling", True),
        ("mfg_crowd_modelling_2d", True),
        ("mfg_garnet", True),
        ("python_mfg_crowd_modelling(horizon=3)", True),
        ("mean_field_lin_quad(horizon=3)", True),
        ("python_mfg_periodic_aversion(horizon=3,size=5,n_actions_per_side=2)", True),
        ("python_mfg_predator_prey(horizon=2)", False),
        ("python_mfg_crowd_avoidance(horizon=2)", False),
        ("mean_field_nfg", False),
        ("mfg_dynamic_routing", False),
    ],
)
def test_where_their_figure_depends_on_their_cache_there_is_a_warning(name, depends):
    game = pyspiel.load_game(name)
    scored = NashConv(game, policy.UniformRandomPolicy(game))
    first, second = scored.nash_conv(), without_their_cache(game, scored)
    print(f"{name}: {first:.4f} with their cache, and {second:.4f} without")
    with warnings.catch_warnings(record=True, action="always") as caught:
        gmfg.from_open_spiel(game)
    assert (abs(first - second) > 1e-9) == depends == any("observation strings" in str(own.message) for own in caught)


def test_a_stored_answer_and_a_graphon():
    game = pyspiel.load_game("mfg_crowd_modelling")
    plain = gmfg.solve(game=quietly(game), out="run")
    assert (
        plain.state_names[3] == "(3, t)"
        and NashConv(game, gmfg.to_open_spiel(gmfg.load("run"), game)).nash_conv() < 1e-6
    )
    # Half the weight adds ln 2 to each reward but the first, which OpenSpiel gives without a distribution.
    halved = gmfg.solve(game=quietly(game), graphon=lambda u, v: 0.5, labels={"classes": 3})
    assert halved.converged and np.allclose(halved.values, plain.value + 9 * np.log(2), atol=1e-4)


def test_other_games_are_refused():
    with pytest.raises(ValueError, match="kuhn_poker is no mean field game"):
        gmfg.from_open_spiel(pyspiel.load_game("kuhn_poker"))


def test_a_game_that_remembers_distributions_is_refused_at_the_answer():
    class State(crowd_modelling.MFGCrowdModellingState):
        def update_distribution(self, distribution):
            super().update_distribution([(old + new) / 2 for old, new in zip(self._distribution, distribution)])

    class Game(crowd_modelling.MFGCrowdModellingGame):
        def new_initial_state(self):
            return State(self)

    with pytest.raises(ValueError, match="the latest distribution"), pytest.warns(gmfg.GmfgWarning, match="probing"):
        gmfg.solve(game=quietly(Game({"size": 4, "horizon": 3})), max_seconds=1)

"""MFGLib's environments, judged by MFGLib."""

import mfglib.alg  # noqa: F401, for mfglib.scoring cannot be imported before it
import networkx as nx
import numpy as np
import pytest
import torch
from mfglib.env import Environment
from mfglib.scoring import exploitability_score

import gmfg

NAMES = sorted(name for name, member in vars(Environment).items() if isinstance(member, classmethod))


@pytest.fixture(autouse=True)
def _in_float64():
    torch.set_default_dtype(torch.float64)
    yield
    torch.set_default_dtype(torch.float32)


def score(result, environment):
    return exploitability_score(environment, gmfg.to_mfglib(result, environment))


def test_there_are_ten():
    assert len(NAMES) == 10


@pytest.mark.filterwarnings("error::gmfg.GmfgWarning")
@pytest.mark.parametrize("name", NAMES)
def test_every_environment_is_solved(name):
    environment = getattr(Environment, name)()
    game = gmfg.from_mfglib(environment)
    result = gmfg.solve(game=game)
    assert result.policy.shape[1] == 1 and score(result, environment) < 1e-6
    policy = np.random.default_rng(1).dirichlet(np.ones(environment.n_actions), result.policy.shape[:3])
    other = gmfg.evaluate(game=game, policy=policy)
    assert other.exploitability == pytest.approx(score(other, environment), rel=1e-9)


@pytest.mark.parametrize("name", ["random_linear", "beach_bar", "equilibrium_price", "susceptible_infected"])
def test_an_environment_in_float32_is_solved_too(name):
    torch.set_default_dtype(torch.float32)
    environment = getattr(Environment, name)()
    result = gmfg.solve(game=gmfg.from_mfglib(environment))
    assert result.converged and abs(score(result, environment)) < 1e-4 and torch.get_default_dtype() == torch.float32


def test_on_a_graphon_it_is_the_built_in_game():
    keys = {"graphon": "uniform_attachment", "learner": {"name": "mirror_descent", "iterations": 5, "rate": 0.1}}
    environment = Environment.beach_bar(T=3, n=8, bar_loc=4)
    with pytest.warns(gmfg.GmfgWarning, match="exploitability"):
        ours = gmfg.solve(keys, game=gmfg.from_mfglib(environment))
        theirs = gmfg.solve(keys, game={"name": "beach_bar", "positions": 8}, horizon=4)
    assert ours.policy.shape[1] == 20 and np.allclose(ours.q, theirs.q, rtol=1e-12)
    assert np.allclose(gmfg.to_mfglib(ours, environment, label_class=7), ours.policy[:, 7])
    on_nodes = gmfg.solve(game=gmfg.from_mfglib(environment), graphon=nx.path_graph([1, 2, 3]))
    assert np.allclose(gmfg.to_mfglib(on_nodes, environment, label_class="2"), on_nodes.policy[:, 1])
    with pytest.raises(ValueError, match="also the name of another class"):
        gmfg.to_mfglib(on_nodes, environment, label_class=1)
    with pytest.raises(ValueError, match="its horizon is 4"):
        gmfg.solve(game=gmfg.from_mfglib(environment), horizon=9)
    with pytest.raises(ValueError, match="shape"):
        gmfg.to_mfglib(ours, Environment.beach_bar())


def two_rooms(reward, door):
    """All want room 1, where no probe puts nearly everybody."""

    def moves(_, time, law):
        chances = torch.zeros(2, 2, 2)
        chances[1, :, 1] = door(law)
        chances[0] = 1 - chances[1]
        return chances

    start = torch.tensor([1.0, 0.0])
    return Environment(
        T=3, S=(2,), A=(2,), mu0=start, r_max=9, reward_fn=lambda _, t, law: reward(law), transition_fn=moves
    )


ROOMS = torch.tensor([[0.0, -0.1], [1.0, 0.9]], dtype=torch.float64)


@pytest.mark.parametrize(
    ("reward", "door"),
    [
        (lambda law: ROOMS, lambda law: 1 - 5 * torch.relu(law[1].sum() - 0.95)),
        (lambda law: ROOMS - torch.tensor([[0, 0], [0, 50]]) * torch.relu(law[1, 1] - 0.95), lambda law: 1),
    ],
    ids=["transitions", "rewards"],
)
def test_what_probing_missed_is_found_at_the_answer(reward, door):
    environment = two_rooms(reward, door)
    with pytest.warns(gmfg.GmfgWarning, match="more than probing showed"):
        result = gmfg.solve(game=gmfg.from_mfglib(environment), out="run")
    assert result.converged and score(result, environment) < 1e-6 and gmfg.load("run").value == result.value

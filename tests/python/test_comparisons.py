"""A figure that joins two results is given only if they are comparable."""

import gmfg
import numpy as np
import pytest

pytestmark = pytest.mark.filterwarnings("error::gmfg.GmfgWarning")
SIS = {"game": "sis", "quiet": True}


def test_the_price_of_anarchy_beside_a_true_equilibrium():
    selfish = gmfg.solve(**SIS)
    best = gmfg.solve(**SIS, objective="social", reference=selfish)
    assert (
        best.summary["price_of_anarchy"] == pytest.approx(selfish.value / best.value) == pytest.approx(1.053, abs=1e-3)
    )


@pytest.mark.parametrize(
    ("keys", "reason"),
    [
        ({"game": {"name": "sis", "infection_cost": 20}}, "infection_cost"),
        ({"graphon": "erdos_renyi"}, "graphon.name"),
        ({"discount": 0.9}, "discount"),
        ({"labels": {"classes": 3}}, "other classes"),
        ({"learner": {"iterations": 0, "tolerance": 100}}, "no equilibrium"),
    ],
)
def test_no_price_of_anarchy_beside_anything_else(keys, reason):
    other = gmfg.solve(**SIS | keys)
    with pytest.warns(gmfg.GmfgWarning, match=f"no price of anarchy.*{reason}"):
        best = gmfg.solve(**SIS, objective="social", reference=other)
    assert [best.summary[key] for key in ("price_of_anarchy", "welfare_lost")] == [None, None]


def test_a_distance_to_another_game_is_no_error():
    other = gmfg.solve(game={"name": "sis", "recovery": 0.3}, quiet=True)
    with pytest.warns(gmfg.GmfgWarning, match="another game.*game.recovery"):
        gmfg.solve(**SIS, reference=other)


def test_few_players_who_meet_nobody_are_announced():
    result = gmfg.solve(game="crowd_modelling", graphon="everybody", labels={"classes": 1}, quiet=True)
    with pytest.warns(gmfg.GmfgWarning, match="neighbour"):
        played = gmfg.play(result, players=10, episodes=50, quiet=True)
    assert played["mean_return"] > 5 * result.value
    gmfg.play(gmfg.solve(**SIS), players=10, episodes=50, quiet=True)


@pytest.mark.parametrize("quiet", [0, np.True_])
def test_one_class_needs_no_axis(quiet):
    policy = np.random.default_rng(0).dirichlet([1, 1], (50, 2))
    scored = gmfg.evaluate(game="sis", labels={"classes": 1}, policy=policy, quiet=quiet)
    assert scored.policy[:, 0] == pytest.approx(policy)

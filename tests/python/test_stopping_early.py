"""Every phase of a run ends at Ctrl-C and at max_seconds. Each of these would take hours otherwise."""

import os
import signal
import time

import gmfg
import pytest


def test_ctrl_c_reaches_the_integration_of_a_graphon():
    calls = []

    def weight(u, v):
        calls.append(float(u))
        if len(calls) == 2000:
            os.kill(os.getpid(), signal.SIGINT)
        return 1 - max(u, v)

    with pytest.raises(KeyboardInterrupt):
        gmfg.solve(game="sis", graphon=weight, labels={"classes": 6000}, quiet=True)
    assert len(set(calls)) < 3000


def test_max_seconds_inside_the_integration_leaves_the_unmeasured_start():
    def weight(u, v):
        time.sleep(1e-4)
        return 1 - max(u, v)

    with pytest.warns(gmfg.GmfgWarning, match="before the starting policy was measured"):
        result = gmfg.solve(game="sis", graphon=weight, labels={"classes": 2000}, max_seconds=0.1, quiet=True)
    assert not result.converged and result.exploitability is None and (result.policy == 0.5).all()


def test_sizes_are_checked_before_the_game_is_asked_anything():
    class Huge(gmfg.Game):
        states, actions, default_horizon = 50_000, 1000, 10**6

        def legal(self, state, action):
            raise AssertionError

        reward = transition = legal

    with pytest.raises(ValueError, match="1000000 steps x 50000 states x 1000 actions"):
        gmfg.solve(game=Huge())

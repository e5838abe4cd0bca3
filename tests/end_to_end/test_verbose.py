"""The log of --verbose."""

import re

import pytest

from harness import SLOW_SIS, brief

RUNS = {
    "finite": {"game": SLOW_SIS, "labels": {"classes": 4}},
    "soft": {"game": SLOW_SIS, "labels": {"classes": 4}, "entropy": 0.01},
    "continuous": {"game": "sir_continuous", "labels": {"classes": 2}},
}


@pytest.mark.parametrize("kind", RUNS)
def test_it_follows_the_history_and_changes_nothing(here, kind):
    plain, logged = here.solve(**RUNS[kind]), here.solve(**RUNS[kind], flags=["--verbose", "--quiet"])
    assert plain.stderr == "" and (logged.array("policy") == plain.array("policy")).all()
    iterations = re.findall(r"^iteration (\d+): [a-z ]+ (\S+), \d+ sweeps", logged.stderr, re.M)
    assert [int(number) for number, _ in iterations] == list(range(logged["iterations"] + 1))
    last = logged["regularised_exploitability" if kind == "soft" else "exploitability"]
    assert float(iterations[-1][1]) == pytest.approx(last, rel=0.01)
    steps = re.findall(r"^  [a-z, ]+: residual \S+, length \S+, linear iterations (\d+)", logged.stderr, re.M)
    assert 0 < sum(map(int, steps)) < logged["sweeps"]
    ending = logged.stderr.partition("stopped, because the answer is within the tolerance\n")[2]
    assert sum(map(int, re.findall(r"(\d+)%", ending))) == pytest.approx(100, abs=4)


def test_it_says_why_a_run_stops_short(here):
    said = here.solve(game="sis", learner=brief("mirror_descent", 2), flags=["--verbose"]).stderr
    assert "stopped, because the learner has taken all its iterations" in said

"""A formula means what it means in Python, which chains comparisons as mathematicians do."""

import numpy as np
import pytest

from harness import brief


@pytest.mark.parametrize(
    "expression, meaning",
    [
        ("0.25 < u < 0.75 ? 1 : 0", lambda u, v: 0.25 < u < 0.75),
        ("0.9 >= u > v >= 0.1", lambda u, v: 0.9 >= u > v >= 0.1),
        ("2 * (0.2 < min(u, v) <= 0.6) + 1", lambda u, v: 2 * (0.2 < min(u, v) <= 0.6) + 1),
        ("u < 0.1 || 0.3 < u + v < 0.8 && v > 0.2", lambda u, v: u < 0.1 or 0.3 < u + v < 0.8 and v > 0.2),
        (
            "u < 0.5 ? 0.1 < v < 0.3 : max(0.5, 0.6 < v < u)",
            lambda u, v: 0.1 < v < 0.3 if u < 0.5 else max(0.5, 0.6 < v < u),
        ),
        ("(u < 0.5) == (v < 0.5)", lambda u, v: (u < 0.5) == (v < 0.5)),
        ("(0.25 < u) < 0.75", lambda u, v: (0.25 < u) < 0.75),
        ("0.5 && 1", lambda u, v: 1),
        ("1 + -u^2 + 2^v^2", lambda u, v: 1 + -(u**2) + 2 ** (v**2)),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_formula_means_what_it_says(here, expression, meaning):
    result = here.solve(
        game="sis", horizon=1, learner=brief("fixed_point", 0), graphon={"name": "formula", "expression": expression}
    )
    labels = ((np.arange(64) + 0.5) / 64).tolist()
    np.testing.assert_allclose(result.array("graphon")[0], [[float(meaning(u, v)) for v in labels] for u in labels])


@pytest.mark.parametrize("expression", ["u < 0.5 == v < 0.5", "u < v > 0.5", "u != v != 0.5"])
def test_comparisons_with_two_readings_are_refused(here, expression):
    said = here.error(game="sis", graphon={"name": "formula", "expression": expression})
    assert expression in said and "&&" in said

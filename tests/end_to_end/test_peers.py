"""Rows of history.csv that other people's programs computed."""

import numpy as np
import pytest

from harness import ORDINARY, brief

# By tudkcui/gmfg-learning at 1b7a273 (Cui and Koeppl), with its labels moved to class midpoints. cyber_security is
# the game of ChrFabian/Learning_sparse_GMFGs under that solver. Values, then exploitabilities, at iterations 0 to 3.
CUI_KOEPPL = [
    (
        {"name": "sis", "recovery": 0.2},
        "uniform_attachment",
        0.3,
        [-23.734019032980566, -19.56724492791445, -21.39041963481592, -19.955517949895427],
        [8.76578843479295, 3.4509394289156887, 3.062511629737415, 3.997583970641939],
    ),
    (
        {"name": "sis", "recovery": 0.2},
        "ranked_attachment",
        0.3,
        [-48.96748639220578, -27.111441297648945, -53.628074934985634, -28.60774043511946],
        [20.802664524576045, 16.698637769001962, 25.378123996625064, 15.698615096994718],
    ),
    (
        {"name": "sis", "recovery": 0.2},
        "erdos_renyi",
        0.3,
        [-30.28720653598898, -22.67326102431157, -32.95663179466142, -24.729746091047744],
        [6.656195045762406, 4.755042423551554, 5.125368427029386, 7.897025112366254],
    ),
    (
        {"name": "sis", "recovery": 0.2},
        "threshold",
        0.3,
        [-31.8935415867753, -18.95387804632061, -34.66618938248572, -22.67712116978882],
        [9.28365089593596, 9.00421027081314, 10.905688921220417, 11.10381765246419],
    ),
    (
        {"name": "investment"},
        "uniform_attachment",
        0.05,
        [-18.923765558164018, 16.866139712207477, 14.51417650388018, 15.921547777355567],
        [31.95619891364015, 0.3530719807196121, 0.14350713128666825, 0.06093760580039209],
    ),
    (
        {"name": "investment"},
        "ranked_attachment",
        0.05,
        [-34.37966889108429, 7.72970689600814, 0.165608587554815, 7.2965417987962615],
        [36.1969513739227, 3.7146708120653598, 2.1642101215343974, 1.7931212889599886],
    ),
    (
        {"name": "investment"},
        "erdos_renyi",
        0.05,
        [-29.19514536975028, 8.720722714527332, 5.554042990047489, 7.924503574505249],
        [33.72610225757388, 0.8085870228481742, 0.3130824881842855, 0.20966377743590403],
    ),
    (
        {"name": "investment"},
        "threshold",
        0.05,
        [-17.74888404023477, 23.695893768653235, 19.01388279914668, 23.136379971390483],
        [33.21919241061981, 1.625689092345361, 0.45452344552375123, 0.20946480876656537],
    ),
    (
        {"name": "cyber_security"},
        "ranked_attachment",
        0.3,
        [-49.285138970769, -48.861025724983335, -49.25433799116585, -48.90084494427391],
        [2.202638402857957, 1.6379852742275745, 1.6724815047463863, 1.6708727357281106],
    ),
]

# By MFGLib 0.3.0 in float64, whose T is our horizon less 1. Exploitabilities at iterations 0, 1 and 10.
MFGLIB = [
    (
        {"name": "beach_bar", "positions": 100, "bar": 50, "stay": 0.5},
        30,
        [343.16238547255955, 56.123998832789084, 2.116681830844925],
    ),
    (
        {"name": "evacuation", "floors": 5, "length": 10, "width": 10},
        20,
        [68.89914155481824, 67.82536463125251, 4.882067050545544],
    ),
    (
        {"name": "equilibrium_price", "capacity": 10, "max_production": 4, "max_order": 4, "demand": 40},
        10,
        [149.3474065900606, 14.752584279406705, 5.00954737014041],
    ),
    ({"name": "rock_paper_scissors"}, 5, [1.333333333333334, 1.4483798377327926, 0.6431665223221019]),
]


@pytest.mark.parametrize("game, graphon, temperature, values, exploitabilities", CUI_KOEPPL)
def test_cui_koeppl(here, game, graphon, temperature, values, exploitabilities):
    result = here.solve(
        game=game,
        graphon=graphon,
        labels={"classes": 8, "quadrature": "midpoint"},
        horizon=50,
        policy={"name": "softmax", "temperature": temperature},
        learner=brief("fixed_point", 3),
    )
    np.testing.assert_allclose(result.column("value"), values, rtol=0, atol=1e-9)
    np.testing.assert_allclose(result.column("exploitability"), exploitabilities, rtol=0, atol=1e-9)


@pytest.mark.parametrize("game, horizon, exploitabilities", MFGLIB)
def test_mfglib(here, game, horizon, exploitabilities):
    result = here.solve(game=game, horizon=horizon, learner=brief("mirror_descent", 10, rate=0.1), **ORDINARY)
    np.testing.assert_allclose(result.column("exploitability")[[0, 1, 10]], exploitabilities, rtol=0, atol=1e-9)

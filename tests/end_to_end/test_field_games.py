"""The games from the literature, against truth from outside."""

import gzip

import numpy as np
import pytest
from scipy import optimize
from scipy.sparse import csgraph

from harness import CASES, CHECKOUT, ORDINARY, read_csv
from models import Model, assert_measures, stationary_values

ONE = [np.ones((1, 1))]


def shipped(here, name, *flags):
    config = (CHECKOUT / f"configs/{name}.yaml").read_text().replace("networks/", f"{CHECKOUT}/configs/networks/")
    result = here.solve(config, flags=flags)
    assert result["converged"]
    return result


class Crowd(Model):
    def rewards(self, t, d, near):
        return 1 - abs(self.s - 5) / 5 - abs(self.a - 1) / 10 - np.log(near[0, self.s] + 1e-25)

    def transitions(self, t, d, near):
        return sum(self.to((self.s + self.a - 1 + push) % 10) for push in (-1, 0, 1)) / 3


def test_crowd_modelling(here):
    result = shipped(here, "crowd_modelling")
    assert_measures(result, Crowd(result), ONE)


class Prey(Model):
    def start(self, d):
        return self.to([0, 4, 20][d])

    def rewards(self, t, d, near):
        return (-np.log(near[0] + 1e-25) + near[1] - near[2])[self.s]

    def transitions(self, t, d, near):
        steps = np.array([(0, 0), (0, 1), (1, 0), (-1, 0), (0, -1)])
        aimed = np.clip(np.stack(divmod(self.s, 5), axis=-1) + steps[self.a], 0, 4)
        return sum(self.to(np.clip(aimed + push, 0, 4) @ [5, 1]) for push in steps) / 5


@pytest.mark.slow
def test_predator_prey(here):
    result = shipped(here, "predator_prey")
    assert [row["name"] for row in read_csv(result.folder / "classes.csv")] == ["rock", "paper", "scissors"]
    assert_measures(result, Prey(result), [np.roll(np.eye(3), shift, axis=1) for shift in (0, -1, 1)])


class Sir(Model):
    def start(self, d):
        return np.array([0.98, 0.02, 0, 0])

    def legal(self, t, d, near):
        return (self.s < 3) | (self.a == 0)

    def features(self, t, d):
        return ((self.s == 1) * self.a / 10)[..., None]

    def rewards(self, t, d, near):
        living = -5 * (self.a / 10 - np.where(self.s == 1, 0.6, 1)) ** 2 - 4 * (self.s == 1)
        return np.where(self.s == 3, -10, living)

    def transitions(self, t, d, near):
        moves = np.zeros((4, 11, 4))
        moves[0, :, 1] = np.minimum(1, 0.6 * np.arange(11) / 10 * near[0, 0])
        moves[1, :, 2:] = (1 - self.mortality[d]) * self.recovery[d], self.mortality[d]
        return moves + self.to(self.s) * (1 - moves.sum(axis=-1, keepdims=True))


def test_sir(here):
    result = shipped(here, "sir")
    contacts = np.loadtxt(
        CHECKOUT / "configs/networks/age_contacts.csv", delimiter=",", skiprows=1, usecols=range(1, 5)
    )
    model = Sir(result, recovery=[0.25, 0.25, 0.18, 0.1], mortality=[1e-4, 1e-4, 1e-3, 1e-2])
    assert_measures(result, model, [0.1 * contacts])
    contact = result.array("policy")[:, :, 0] @ result["action_coordinates"]
    assert contact.min() < 1  # so the epidemic does change what people do


class Aiyagari(Model):
    def features(self, t, d):
        return np.stack([self.s // 2 * 20 / 99, np.where(self.s % 2, 1, 0.1)], axis=-1)

    def consumption(self, near):
        ratio, own = near[-1, 0] / near[-1, 1], self.features(0, 0)
        return (0.95 + 0.33 * ratio**-0.67) * own[..., 0] + 0.67 * ratio**0.33 * own[..., 1] - self.a * 20 / 99

    def legal(self, t, d, near):
        return self.consumption(near) > 0

    def rewards(self, t, d, near):
        return np.log(self.consumption(near))

    def transitions(self, t, d, near):
        if not hasattr(self, "moves"):
            self.moves = 0.9 * self.to(2 * self.a + self.s % 2) + 0.1 * self.to(2 * self.a + 1 - self.s % 2)
        return self.moves


@pytest.mark.slow
def test_aiyagari_against_bisection(here):
    result = shipped(here, "aiyagari")
    assert result["horizon"] == "stationary" and result["discount"] == 0.96
    model = Aiyagari(result)
    assert_measures(result, model, ONE)
    assets = np.array(result["state_coordinates"])

    def excess_savings(capital):
        policy = stationary_values(model, 0, np.array([[capital, 0.55]]), 0.96)[1]
        chain = np.einsum("sa,sax->sx", policy, model.moves)
        return np.linalg.matrix_power(chain, 2**16).mean(axis=0) @ assets - capital

    assert result.array("population")[0] @ assets == pytest.approx(
        optimize.bisect(excess_savings, 4, 7, xtol=1e-5), abs=3e-5
    )


def test_aiyagaris_prices_ignore_the_graphon(here):
    game = {"name": "aiyagari", "levels": 20, "capital_share": 0.33}
    alone, among = here.solve(game=game), here.solve(game=game, graphon="threshold", labels={"classes": 3})
    assert among["converged"] and among["value"] == pytest.approx(alone["value"], abs=1e-5)


@pytest.mark.slow
def test_linear_quadratic_approaches_the_riccati_solution(here):
    """With the gap g, the cost to go is p g^2 / 2 + c, and the best rate is gain * g."""
    steps, p, c = 5, 1.0, 0.0
    dt, kept = 1 / steps, 1 - 0.1 / steps
    for _ in range(steps):
        gain = (0.5 + p * kept) / (1 + p * dt)
        p, c = (gain**2 - gain + 0.5) * dt + p * (kept - gain * dt) ** 2, c + p * 0.3**2 * dt / 2
    errors = []
    for points in (21, 41, 81):
        result = here.solve(game={"name": "linear_quadratic", "positions": points, "controls": points}, horizon=steps)
        errors.append(abs(result["value"] + p * 0.4**2 / 2 + c))
    assert errors[0] > 3 * errors[1] > 9 * errors[2] and errors[2] < 0.02 * abs(result["value"])
    gaps = -np.array(result["state_coordinates"][20:61])
    assert result.array("policy")[0, 0, 20:61] @ result["action_coordinates"] == pytest.approx(gain * gaps, abs=0.03)


def test_coordination_has_two_equilibria(here):
    everyone = shipped(here, "coordination")
    nobody = here.solve(game={"name": "coordination", "price": 2}, **ORDINARY)
    stays = here.solve(game="coordination", start_from=nobody.folder, **ORDINARY)
    assert stays["converged"] and [everyone["value"], stays["value"]] == [2.5, 0]


# ---- Mazes ----

PLAN = "S.#..\n..#.G\nS....\n"


class Maze(Model):
    def __init__(self, result, plan):
        super().__init__(result)
        squares = [(i, j) for i, row in enumerate(plan.split()) for j, sign in enumerate(row) if sign != "#"]
        self.signs = np.array(list(plan.replace("#", "").replace("\n", "")))
        steps = [(0, 0), (-1, 0), (1, 0), (0, -1), (0, 1)]
        self.targets = np.array(
            [[squares.index(to) if (to := (i + a, j + b)) in squares else -1 for a, b in steps] for i, j in squares]
        )
        links = (self.to(self.targets) * (self.targets >= 0)[..., None]).sum(axis=1)
        self.distances = csgraph.shortest_path(links, unweighted=True)[self.signs == "G"].min(axis=0)

    def start(self, d):
        return (self.signs == "S") / (self.signs == "S").sum()

    def legal(self, t, d, near):
        return self.targets >= 0

    def rewards(self, t, d, near):
        return -np.log(near[0, self.s] + 1e-20) - 0.1 * (self.a > 0) - 0.1 * self.distances[self.s]

    def transitions(self, t, d, near):
        return self.to(self.targets)


@pytest.mark.parametrize(
    "content",
    [
        PLAN,
        "\n" + PLAN.lower().replace("\n", "  \r\n") + "\n\n",
        PLAN.encode("utf-16"),
        gzip.compress(PLAN.encode()),
        "\n".join(",".join(row) for row in PLAN.split()),
        "  S #  \n    # G\n  S    ",
        'S;;"#";;\n;;#; ;G\nS;;;;\n',
        "sep=;\n" + "\n".join(";".join(row) for row in PLAN.split()),
    ],
    ids=["plain", "blanks", "utf-16", "gzip", "csv", "spaces", "empty cells", "excel"],
)
def test_a_maze_from_a_file(here, content):
    result = here.solve(game={"name": "maze", "file": here.file(content)}, horizon=8, **ORDINARY)
    assert result["converged"] and result.stderr.count("warning") == 0
    assert_measures(result, Maze(result, PLAN), ONE)


@pytest.mark.parametrize(
    "content, cause",
    [
        ("\n..\n.X", "line 3: column 2 holds 'X'"),
        ("S\t..", "holds a tab"),
        ("..G", "no start"),
        (" \n", "no floor plan"),
        ("S.\n\n..", "line 2: a blank line"),
        ("S#G", "walls part the start"),
        (b"%PDF-1.4", "PDF"),
    ],
)
def test_a_bad_floor_plan_is_refused(here, content, cause):
    file = here.file(content)
    said = here.error(game={"name": "maze", "file": file})
    assert cause in said and str(file) in said


def test_a_ragged_plan_warns(here):
    result = here.solve(game={"name": "maze", "file": here.file("S..\n.\n")}, horizon=2, **ORDINARY)
    assert "line 2 is shorter" in result.stderr and len(result["state_names"]) == 4


@pytest.mark.parametrize(
    "content, doubt",
    [
        ((CASES / "plan_blank_first_row.csv").read_text(), "its first row count as floor"),
        ('S;.;G\n"";"";""\n', "its last row count as floor"),
        (",S,.,G,\n,#,#,#,\n", "its first column and last column count as floor"),
        ("S,.,G\n.,.\n", "line 2 is shorter"),
        ("S,#,G\n,,\n.,#,.\n", "its blank inner rows count as floor"),
        ("\t\t\nS\t.\tG\n", "empty rows at the top or the bottom are left out"),
    ],
)
def test_the_margins_of_a_plan_from_a_spreadsheet_get_a_warning(here, content, doubt):
    assert doubt in here.solve(game={"name": "maze", "file": here.file(content)}, horizon=2, **ORDINARY).stderr


# ---- Roads ----

BRAESS = "from,to,time,delay\nA,B,1,1\nA,C,2,0\nB,C,0.25,0\nB,D,2,0\nC,D,1,1\n"


def drive(here, content, fails=False, **keys):
    return (here.error if fails else here.solve)(
        game={"name": "routing", "file": here.file(content, ".csv"), **keys}, **ORDINARY
    )


def test_braess(here):
    result = shipped(here, "routing")
    assert result["value"] == pytest.approx(-3.75)
    assert result.array("policy")[0, 0, 0, result["action_names"].index("A-B")] == pytest.approx(0.75)
    assert drive(here, BRAESS.replace("B,C,0.25,0\n", ""))["value"] == pytest.approx(-3.5)


@pytest.mark.parametrize("seed", range(4))
def test_random_roads_against_beckmanns_potential(here, seed):
    """Wardrop's flows minimise the sum over links of time * load + delay * load^2 / 2."""
    rng = np.random.default_rng(seed)
    links = [(i, j) for i in range(8) for j in range(i + 1, 8) if j == i + 1 or rng.random() < 0.4]
    times, delays = rng.uniform(0.5, 1, len(links)) * np.diff(links).ravel(), rng.uniform(0.5, 5, len(links))
    balance = optimize.LinearConstraint(
        np.array([np.eye(8)[i] - np.eye(8)[j] for i, j in links]).T[:7], *[np.eye(7)[0]] * 2
    )
    loads = optimize.minimize(
        lambda x: times @ x + delays @ x**2 / 2,
        np.zeros(len(links)),
        jac=lambda x: times + delays * x,
        bounds=[(0, 1)] * len(links),
        constraints=balance,
        method="SLSQP",
        tol=1e-14,
    ).x
    names = rng.permutation(list("abcdefgh"))
    rows = [f"{names[i]} {names[j]} {time} {delay}\n" for (i, j), time, delay in zip(links, times, delays)]
    result = drive(here, "from to time delay\n" + "".join(rng.permutation(rows)))
    assert result["converged"] and -result["value"] == pytest.approx(loads @ (times + delays * loads), rel=1e-5)


@pytest.mark.parametrize(
    "content",
    [
        "Roads of the town\n" + BRAESS.replace(",", ";").replace("0.25", "0,25"),
        BRAESS.replace("from,to,time,delay", "Source,Target,Free flow time,Slope").encode("utf-16"),
        "delay,to,name,from,time\n1,B,x,A,1\n0,C,y,A,2\n0,C,,B,.25\n0,D,z,B,2\n1,D,w,C,1\n",
        "# " + BRAESS.replace(",", " "),
    ],
    ids=["title", "utf-16", "order", "comment"],
)
def test_road_tables_as_people_save_them(here, content):
    result = drive(here, content)
    assert result["value"] == pytest.approx(-3.75) and "warning" not in result.stderr


def test_the_unread_columns_of_a_road_table_are_named(here):
    result = drive(here, ",from,to,capacity,time,delay,power,name,spare\n0,A,B,0.1,1,1,4,High Street,\n")
    warnings = [line for line in result.stderr.splitlines() if line.startswith("warning")]
    assert len(warnings) == 1 and warnings[0].endswith("the columns 'capacity', 'power' are not read")
    assert "the column 'name' is not read" in result.stderr and result["value"] == pytest.approx(-2)


def test_two_way_roads_need_their_ends_and_say_what_is_left_out(here):
    roads = BRAESS + "B,A,1,1\nC,B,0.25,0\nD,C,1,1\n"
    assert "set `origin`" in drive(here, roads, fails=True)
    result = drive(here, roads, origin="A", destination="D")
    assert result["value"] == pytest.approx(-3.75) and "the link C-B, which lies on a circle" in result.stderr


@pytest.mark.parametrize(
    "content, keys, cause",
    [
        (BRAESS.split("\n", 1)[1], {}, "needs a header with from, to, time, delay"),
        (BRAESS.replace("0.25", "0,25"), {}, "line 4: this row has 5 fields"),
        (BRAESS.replace("0.25", "NA"), {}, "line 4: the number 'NA'"),
        (BRAESS.replace("0.25", "-1"), {}, "line 4: a time or a delay is negative"),
        (BRAESS.replace("0.25", ""), {}, "line 4: the column 'time' is empty"),
        (BRAESS.replace("B,D", "B,d"), {}, "could be 'D' or 'd'"),
        (BRAESS, {"origin": "Z"}, "no junction 'Z'"),
        (BRAESS, {"origin": "C", "destination": "B"}, "no route leads from 'C' to 'B'"),
        (BRAESS[:19], {}, "no rows"),
        ((CASES / "three_net.tntp").read_text(), {}, "TNTP format, whose links have no column 'delay'"),
    ],
)
def test_a_bad_road_table_is_refused(here, content, keys, cause):
    assert cause in drive(here, content, fails=True, **keys)


def test_a_horizon_too_short_for_the_roads_is_refused(here):
    assert "longest route has 3 links" in here.error(game="routing", horizon=2)

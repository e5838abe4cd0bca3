"""report.html in headless Chromium."""

import os
import shutil
from xml.etree import ElementTree

import pytest
from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By
from selenium.webdriver.support.ui import Select

from harness import CASES, brief, gmfg, wait_for

pytestmark = pytest.mark.native


@pytest.fixture(scope="module")
def chromium(tmp_path_factory):
    options = webdriver.ChromeOptions()
    for flag in (
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--disable-dev-shm-usage",
        "--window-size=1200,900",
        f"--user-data-dir={tmp_path_factory.mktemp('profile')}",
        *["--no-sandbox"] * (os.geteuid() == 0),
    ):
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options) as driver:
        yield driver


class Page:
    def __init__(self, driver, folder):
        self.driver = driver
        driver.get((folder / "report.html").as_uri())

    def all(self, selector):
        return self.driver.find_elements(By.CSS_SELECTOR, selector)

    def titles(self):
        return [svg.get_attribute("aria-label") for svg in self.all("svg")]

    def choose(self, section, name, text):
        control = next(one for one in self.all(f"#{section} select[name='{name}']") if one.is_displayed())
        Select(control).select_by_visible_text(text)

    def assert_clean(self):
        assert self.driver.get_log("browser") == []
        drawn = self.driver.execute_script("return document.querySelector('main').innerHTML")
        assert "NaN" not in drawn and "undefined" not in drawn
        assert self.driver.execute_script("return performance.getEntriesByType('resource').length") == 0


def test_a_runs_charts_are_drawn_and_its_controls_work(chromium, here):
    result = here.solve(
        game="sis",
        graphon={"name": "formula", "expression": "u * v * (1 + t / 9)"},
        horizon=9,
        labels={"classes": 6},
        learner={"name": "online", "samples": 1e5},
        reference="newton",
    )
    gmfg("play", result.folder, "--players", "5,20")
    page = Page(chromium, result.folder)
    assert page.titles() == [
        "Shares of the states",
        "Exploitability",
        "Gaps between iterations",
        "Distances to the reference",
        *["Policy (state: susceptible)"] * 2,
        *["Population"] * 2,
        "formula at time 0",
        "Distance from the graphon value",
        "Gain from deviating alone",
    ]
    assert all(marks.find_elements(By.CSS_SELECTOR, "path, rect") for marks in page.all("g.marks"))
    assert len(page.all("#policy .marks rect")) == 9 * 6 and "recovery: 0.5" in page.all("#configuration pre")[0].text

    curve = page.all("#convergence .marks path")[0].get_attribute("d")
    page.choose("convergence", "against", "samples")
    page.choose("convergence", "horizontal axis", "logarithmic")
    assert "samples" in page.all("#convergence svg")[0].text
    assert page.all("#convergence .marks path")[0].get_attribute("d") != curve
    page.choose("policy", "state", "infected")
    page.choose("population", "up", "state")
    page.all("#graphon input")[0].send_keys(webdriver.Keys.END)
    assert {"Policy (state: infected)", "Population (label: 0.08333)", "formula at time 9"} <= set(page.titles())

    chromium.execute_cdp_cmd("Page.setDownloadBehavior", {"behavior": "allow", "downloadPath": str(here.folder)})
    page.all("#convergence figure button")[0].click()
    wait_for(lambda: any(path.stat().st_size for path in here.folder.glob("exploitability.svg")))
    assert ElementTree.parse(here.folder / "exploitability.svg").findall(".//{http://www.w3.org/2000/svg}path")
    page.assert_clean()


def test_the_page_holds_the_runs_numbers(chromium, here):
    result = here.solve(game="flocking", horizon=3, labels={"classes": 4})
    Page(chromium, result.folder).assert_clean()
    shown = chromium.execute_script(
        """const cube = new page.Cube(page.data.policy), at = {time: 1, label: 2, state: 3};
        return d3.range(22).map((action) => cube.value(Object.assign({action}, at)))"""
    )
    row = result.array("policy")[1, 2, 3]
    assert shown == pytest.approx([*row, row @ result["action_coordinates"]], abs=1e-3)


def test_no_line_bridges_a_zero(chromium, here):
    out = here.solve(game="sis", horizon=3, learner=brief("mirror_descent", 5)).folder
    header, *rows = (out / "history.csv").read_text().splitlines()
    rows = [row.split(",") for row in rows]
    rows[2][3] = rows[4][3] = "0"
    (out / "history.csv").write_text("\n".join([header, *map(",".join, rows)]))
    gmfg("report", out)
    page = Page(chromium, out)
    marks = page.all("#convergence .marks")[0]
    assert marks.find_element(By.CSS_SELECTOR, "path").get_attribute("d").count("L") == 1
    assert [len(marks.find_elements(By.CSS_SELECTOR, kind)) for kind in ("circle", ".zero")] == [2, 2]
    page.assert_clean()


def test_classes_go_by_their_names(chromium, here):
    graphon = {"name": "contact_matrix", "file": CASES / "ages.csv", "sizes_file": CASES / "ages.sizes.csv"}
    page = Page(chromium, here.solve(game="sis", graphon={**graphon, "scale": 0.05}).folder)
    assert page.all("#classes tr.row")[2].text.startswith("18-64 0.61 -")
    assert all("65+" in svg.text for svg in page.all("#population svg"))
    page.assert_clean()


def test_a_floor_plan_shows_the_crowd_over_time(chromium, here):
    game = {"name": "maze", "file": here.file("S.#\n..G\n")}
    result = here.solve(game=game, horizon=4, labels={"classes": 2})
    page = Page(chromium, result.folder)
    assert "ln(m(x) + 1e-20)" in page.all("#game pre")[0].text and "Lauriere" in page.all("#game")[0].text
    page.choose("floor-plan", "who", "class 1")
    assert "class 1 at time 2" in page.titles()
    cells = page.all("#floor-plan figure:first-child .cell")
    shown = [float(cell.get_attribute("textContent").split(": ")[1]) for cell in cells]
    assert shown == pytest.approx(result.array("population")[2, 1], abs=1e-3)
    assert cells[2].rect["x"] == cells[0].rect["x"] and cells[2].rect["y"] > cells[0].rect["y"]
    page.assert_clean()


def test_a_network_is_drawn_in_the_chosen_colours(chromium, here):
    result = here.solve(
        game="sis", horizon=5, graphon={"name": "network", "file": here.file("<b>a hub 3\nb hub 1\nc hub 2\n")}
    )
    page = Page(chromium, result.folder)

    def shown():
        return [node.get_attribute("textContent").split(": ") for node in page.all("#network .marks circle")]

    assert [name for name, _ in shown()] == ["<b>a", "b", "c", "hub"] and "hub" in page.all("#graphon svg")[0].text
    assert [float(value) for _, value in shown()] == pytest.approx(result.array("values"), rel=1e-3)
    assert page.all("#network .marks path")[0].get_attribute("d").count("L") == 3
    page.choose("network", "colour", "share: infected")
    page.all("#network input")[0].send_keys(webdriver.Keys.END)
    assert [float(value) for _, value in shown()] == pytest.approx(result.array("population")[5, :, 1], abs=1e-3)
    page.assert_clean()


@pytest.mark.parametrize("keys", [{"labels": {"classes": 1}}, {"horizon": 2}, {"horizon": "stationary"}])
def test_a_search_sets_its_equilibria_side_by_side(chromium, here, keys):
    out = here.fresh()
    gmfg("equilibria", here.config(game="coordination", **keys), "--starts=3", "--out", out)
    (out / "report.html").unlink()
    gmfg("report", out)
    page = Page(chromium, out)
    assert (
        "proves nothing" in page.all(".notice")[0].text
        and sum(title.endswith("worth 0") for title in page.titles()) == 2
    )
    assert page.all("#all-found a")[1].get_attribute("href").endswith("/equilibrium_2/report.html")
    page.assert_clean()


def test_an_optimum_shows_what_selfishness_costs(chromium, here):
    result = here.solve(
        game="sis", horizon=9, labels={"classes": 3}, graphon="threshold", objective="social", reference="newton"
    )
    page = Page(chromium, result.folder)
    assert "price of anarchy" in page.all(".facts")[0].text.lower()
    shown = [float(row.text.split()[-1]) for row in page.all("#classes tr.row")]
    assert shown == pytest.approx(result["welfare_lost_by_class"], rel=1e-3)
    page.assert_clean()


def test_markup_in_names_stays_text(chromium, here):
    out = here.fresh()
    edges = here.file("a b\n", "<img src=x>")
    gmfg(
        "sweep",
        here.config(
            game="faulty",
            plugins=["test_games"],
            graphon="network",
            sweep={"game.fault": ["none", "nan"], "graphon.file": [edges]},
        ),
        "--out",
        out,
        status=1,
    )
    for folder, text in ((out, "<img src=x>"), (next(out.glob("*none*")), "</script><b>x")):
        page = Page(chromium, folder)
        assert text in page.all("main")[0].text and not page.all("img, b, i")
        assert chromium.get_log("browser") == []


@pytest.mark.parametrize(
    "keys",
    [
        {"game": "investment", "horizon": "stationary"},
        {"game": {"name": "evacuation", "floors": 3, "length": 2, "width": 3}, "horizon": "stationary"},
        {"game": "left_right", "labels": {"classes": 1}},
        {"game": "sampled_sis", "plugins": ["test_games"], "learner": brief("sarsa")},
        {"game": {"name": "garnet", "states": 1, "actions": 1}, "horizon": 1},
    ],
)
def test_odd_runs_draw_cleanly(chromium, here, keys):
    page = Page(chromium, here.solve(**keys).folder)
    assert len(page.titles()) >= 6
    page.assert_clean()


def test_a_large_run_is_thinned_and_says_so(chromium, here):
    result = here.solve(
        game={"name": "flocking", "positions": 80},
        labels={"classes": 120},
        horizon=60,
        policy={"temperature": 0.003},
        learner=brief("fixed_point", 1),
    )
    assert (result.folder / "report.html").stat().st_size < 5e6
    page = Page(chromium, result.folder)
    assert "of 120 classes" in page.all(".notice")[0].text
    page.assert_clean()


def test_a_sweeps_report_compares_settings(chromium, here):
    grid = {"graphon": ["threshold", "erdos_renyi"], "learner.episodes": [1, 300], "seed": [1, 2, 3]}
    out = here.fresh()
    gmfg("sweep", here.config(game="sis", horizon=5, learner=brief("sarsa"), sweep=grid), "--out", out)
    (out / "report.html").unlink()
    gmfg("report", out)
    page = Page(chromium, out)
    assert len(page.all("#all-settings tr.row")) == 4 and " 300 3 " in page.all("tr.best")[0].text
    assert "Final error against learner.episodes" in page.titles()
    page.choose("comparison", "compare", "graphon")
    assert "erdos_renyi: population" in page.titles()
    page.assert_clean()


def test_sampling_learners_share_one_plot_against_samples(chromium, here):
    learners = [
        brief("sarsa", 3),
        {"name": "online", "samples": 1e5},
        {"name": "fitted_model", "samples": 1e3},
        "newton",
    ]
    config = here.config(game="investment", horizon=10, labels={"classes": 2}, sweep={"learner": learners})
    gmfg("sweep", config, "--out", out := here.fresh())
    page = Page(chromium, out)
    drawn = page.all("svg[aria-label='Exploitability']")[0].text
    assert all(word in drawn for word in ("samples", "sarsa", "online", "fitted_model")) and "newton" not in drawn
    page.assert_clean()


def test_an_estimate_is_labelled_as_one(chromium, here):
    keys = {"game": "sampled_sis", "plugins": ["test_games"], "horizon": 5, "learner": brief("online")}
    gmfg("sweep", here.config(**keys, sweep={"seed": [1, 2]}), "--out", out := here.fresh())
    for folder, phrase in ((here.solve(**keys).folder, "estimated exploitability"), (out, "estimated: ")):
        page = Page(chromium, folder)
        assert phrase in page.all("main")[0].text.lower()
        page.assert_clean()

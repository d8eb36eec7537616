"""The report in a real browser. Every test also fails on a console error or on any request."""

import shutil

import numpy as np
import pandas as pd
import pytest

import metapop as mp
from metapop import plot
from tests.plot import cases

FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        pytest.skip("chromium is not on the PATH")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=FLAGS)
        yield browser
        browser.close()


@pytest.fixture
def open_report(browser, tmp_path):
    page, path = browser.new_page(offline=True), tmp_path / "report.html"
    complaints, requests = [], []
    page.on("console", lambda message: complaints.append(message.text))
    page.on("pageerror", lambda error: complaints.append(str(error)))
    page.on("request", lambda request: requests.append(request.url))

    def opened(runs, width=1360, **options):
        page.set_viewport_size({"width": width, "height": 800})
        page.goto(plot.report(runs, path, **options).as_uri())
        return page

    yield opened
    page.close()
    assert complaints == []
    assert requests == [path.as_uri()]


def fills(page, holder):
    script = """shapes => shapes.sort((a, b) => a.dataset.region - b.dataset.region)
        .map(shape => getComputedStyle(shape).fill)"""
    return page.eval_on_selector_all(f"{holder} [data-region]", script)


def lightness(fill):
    return np.dot([int(part) for part in fill[4:-1].split(",")], [0.3, 0.59, 0.11])


def shown(page, kind):
    return page.locator(f"#numbers .{kind}").all_inner_texts()


def as_number(text):
    return float(text.replace(",", ""))


def column(page, number):
    return page.locator(f"#table tbody tr:visible > :nth-child({number})").all_inner_texts()


def test_the_slider_recolours_the_map_on_one_scale(open_report):
    page, values, colours = open_report(cases.result()), [], []
    arrival = fills(page, "#arrival")
    for day in 10, 25, 40:
        page.fill("#day", str(day))
        assert page.inner_text("#day-text") == cases.written(cases.result()["I"].index[day])
        values += list(cases.result()["I"].iloc[day])
        colours += fills(page, "#spread")
    light = pd.Series(colours, values).sort_index().map(lightness)
    assert light[light.index >= 1].is_monotonic_decreasing
    assert light[light.index >= 1].nunique() >= 7
    assert set(light[light.index < 1]) == {lightness(arrival[3])}
    assert fills(page, "#arrival") == arrival


def test_a_click_shows_the_results_numbers(open_report):
    result = cases.result()
    page = open_report(result)
    page.fill("#day", "30")
    for i, region in [(2, "C"), (1, "B")]:
        page.click(f"#spread [data-region='{i}']")
        assert page.inner_text("#region option:checked") == region
        assert shown(page, "arrival") == [cases.written(result.arrival()[region])]
        (value,) = shown(page, "value")
        assert as_number(value) == pytest.approx(result["I"][region].iloc[30], rel=5e-4)
    assert page.inner_text("#tip") == f"B\n{value} on 31 Jan 2020"
    points = page.get_attribute("#chart polyline", "points").split(",")
    assert np.corrcoef(np.array(points[1::2], float), result["I"]["B"])[0, 1] < -0.99999

    page.select_option("#quantity", label="People in R")
    assert as_number(*shown(page, "value")) == pytest.approx(result["R"]["B"].iloc[30], rel=5e-4)
    page.check("#log")
    page.click("#arrival [data-region='3']")
    assert shown(page, "arrival") + shown(page, "value") == ["not reached", "0"]


def test_play_runs_to_the_last_day_and_stops(open_report):
    page = open_report(cases.result())
    page.fill("#day", "58")
    page.click("#play")
    page.wait_for_selector("#day-text:has-text('1 Mar 2020')")
    assert page.inner_text("#play") == "Play"


def test_the_table_sorts_and_searches(open_report):
    page = open_report(cases.simulator(initial={"C": {"I": 20}}).run())
    assert column(page, 1) == ["C", "B", "A", "D"]
    page.click("#table thead th:has-text('Arrival')", click_count=2)
    assert column(page, 1) == ["A", "B", "C", "D"]  # never reached stays last
    page.fill("#search", " b")
    assert column(page, 1) == ["B"]


def test_the_keyboard_alone_is_enough(open_report):
    page = open_report(cases.result())

    def press_on(selector, *keys):
        for _ in range(30):
            page.keyboard.press("Tab")
            if page.eval_on_selector(selector, "element => element === document.activeElement"):
                return [page.keyboard.press(key) for key in keys]
        pytest.fail(f"Tab never reaches {selector}")

    press_on("#arrival .map", "ArrowRight", "ArrowRight", "ArrowLeft")
    assert page.inner_text("#region option:checked") == "B"
    press_on("#day", "Home", "ArrowRight")
    assert page.inner_text("#day-text") == "2 Jan 2020"
    press_on("#table thead button", "Enter", "Enter")
    assert column(page, 1) == ["D", "C", "B", "A"]
    press_on("#table tbody button", "Enter")
    assert page.inner_text("#region option:checked") == "D"


def test_alternatives_show_their_days_of_delay(open_report):
    runs = cases.alternatives()
    page = open_report(runs)
    baseline = runs["Open"].arrival()
    delay = (runs["A tenth"].arrival() - baseline).dt.days
    least = (pd.Timestamp("2020-03-02") - baseline).dt.days  # the day after the last
    assert 0 < delay["B"] < delay["C"]
    assert column(page, 5) == ["0", f"+{delay['B']:g}", f"+{delay['C']:g}", "–"]
    assert page.locator("#comparison tr:has-text('Median delay') td").all_inner_texts() == [
        "",
        f"+{delay[['B', 'C']].median():g}",
        f"+{least[['B', 'C']].median():g} or more",
    ]
    a, b, c, _ = map(lightness, fills(page, "#delay-maps figure:first-child"))
    assert a > b > c
    page.click("#delay-maps [data-region='2']")
    assert shown(page, "delay") == [f"+{delay['C']:g}", f"+{least['C']:g} or more"]
    page.select_option("#alternative", label="Closed")
    assert fills(page, "#arrival") == fills(page, "#small-maps figure:last-child")
    assert len(set(fills(page, "#arrival")[1:])) == 1


@pytest.mark.parametrize("keep", [None, mp.Result.arrival])
def test_an_ensemble_shows_its_median_range_and_chance(open_report, keep):
    page = open_report(cases.ensemble(keep))
    page.select_option("#region", label="C")
    days = pd.Series([run.arrival()["C"] for run in cases.runs()])
    assert shown(page, "arrival") == [cases.written(days.max())]
    assert f"{cases.written(days.min())} or later; reached in 60%" in page.inner_text("#numbers")
    assert page.is_visible("#chart polygon") == page.is_visible("#spread") == (keep is None)


@pytest.mark.parametrize("width", [320, 768])
def test_nothing_runs_off_a_narrow_screen(open_report, width):
    page = open_report(cases.alternatives(), width, title="x" * 80)
    assert page.evaluate("document.documentElement.scrollWidth") == width
    page.click("#arrival [data-region='1']")
    assert 0 <= page.locator("#chart").bounding_box()["y"] < 800 - 220


def test_hostile_names_stay_plain_text(open_report):
    first, second, *_ = names = cases.HOSTILE
    cut = mp.Intervention(5, regions=[first], travel=0.5, name=first)
    G = mp.region_graph(dict.fromkeys(names, 1e5), [(first, second, 100)])
    result = cases.simulator(G, start=None, interventions=[cut]).run()
    page = open_report(dict.fromkeys(names, result), title=first, notes=names)
    assert page.title() == page.inner_text("h1") == first
    assert column(page, 1) == page.locator("#notes li").all_inner_texts() == names
    assert page.locator("#alternative option").all_inner_texts() == names
    assert f"{first}: travel × 0.5 in {first}" in page.inner_text("#facts")
    page.hover("#arrival [data-region='0']")
    assert page.inner_text("#tip") == f"{first}\nday 0"
    assert page.locator("script").count() == 2
    assert page.locator("b:not(#numbers p > b)").count() == 0

"""The main ways through the app, with the real command in a real browser.

Each job starts a Python, which takes a second or two. So a test goes a long way with one case.
"""

import os
import random
import re
from contextlib import ExitStack

import openpyxl
import psutil
import pytest
from editing import as_folder, set_cells
from kit import candidate, case, day, plant
from running_app import PATIENCE, is_gone, running_app, until, workers_of

pytestmark = pytest.mark.slow

IMAGE = "<img src=x onerror=alert(1)>"
READY = "The case is ready to solve"


def small(project="New", scenario="High"):
    """Costs 3.4 million: 60 MW at 50 and 40 MW at 10, for 1,000 hours. The scenario doubles that."""
    doubled = {"scenario": scenario, "change": "scale", "sheet": "Plants", "column": "Variable O&M", "value": 2}
    plants = plant("Gas", 200, 50), candidate(project, 40, 10, capex=0, lifetime=20)
    return case(100, *plants, weight=1000, scenarios=[doubled])


def endless():
    """Has a plan at once, but no proof for hours: which of 50 odd shapes add up to the demand of 7 steps?"""
    draw, time = random.Random(1).randint, day(7)
    shapes = {f"P{number}": [draw(1, 99) / 100 for _ in time] for number in range(50)}
    plants = [candidate(name, 100, unit_size=100, profile=name, annuity=sum(shape)) for name, shape in shapes.items()]
    demand = [50 * sum(step) for step in zip(*shapes.values(), strict=True)]
    settings = {"variant": "mip-build", "gap": 0}
    return case(demand, *plants, plant("Diesel", 5000, 3), time=time, profiles=shapes, settings=settings)


@pytest.fixture
def start(tmp_path):
    """Gives the function that starts an app in the test's folder."""
    with ExitStack() as stack:
        yield lambda: stack.enter_context(running_app(tmp_path))


@pytest.fixture(scope="module")
def window(browser):
    """Gives one window to all the tests, since each costs two seconds. It has no spinner, which would take CPU."""
    window = browser.new_context(reduced_motion="reduce", viewport={"width": 1000, "height": 600})
    window.set_default_timeout(1000 * PATIENCE)
    window.new_page()  # keeps it open
    return window


@pytest.fixture
def visit(window, start):
    """Gives the function that opens an app in a new tab. No script may fail, and no request may leave the app."""
    faults, addresses, own = [], [], ["data:", "blob:"]

    def visit(app, language="en-GB"):
        own.append(f"{app.origin}/")
        page = window.new_page()
        page.set_extra_http_headers({"Accept-Language": language})
        page.goto(app.address)
        return page

    def note_message(message):
        if message.type == "error" and "net::ERR_" not in message.text:  # a page goes on polling an app that is closed
            faults.append(message.text)

    listeners = {
        "request": lambda request: addresses.append(request.url),
        "console": note_message,
        "weberror": lambda error: faults.append(str(error.error)),
        "dialog": lambda dialog: (faults.append(dialog.message), dialog.dismiss()),
    }
    for event, listener in listeners.items():
        window.on(event, listener)
    yield visit
    for page in window.pages[1:]:
        page.close()
    for event, listener in listeners.items():
        window.remove_listener(event, listener)
    assert faults == []
    assert addresses and [address for address in addresses if not address.startswith(tuple(own))] == []


def control(page, name):
    return page.get_by_role("button", name=name, exact=True).or_(page.get_by_role("link", name=name, exact=True)).first


def click(page, name):
    """Follows a link or sends a form, and waits for the next page."""
    with page.expect_navigation():
        control(page, name).click()


def verdict(page):
    """Waits until the page's job has ended, and returns the words for how it went."""
    return page.locator("#verdict .banner:not(.busy) strong").inner_text()


def open_case(page, name):
    click(page, "Cases")
    click(page, name)
    assert verdict(page) == READY


def rows(page, table):
    page.locator(f"{table} tbody tr").first.wait_for()
    script = "rows => rows.map((row) => [...row.cells].map((cell) => cell.innerText.trim()))"
    return page.locator(f"{table} tbody tr").evaluate_all(script)


def download(page, name="Download"):
    with page.expect_download() as started:
        control(page, name).click()
    path = started.value.path()
    return path.rename(path.with_name(started.value.suggested_filename))


def assert_drawn(report):
    report.locator("body[data-ready]").wait_for(state="attached")
    assert report.locator(".js-plotly-plot .trace").count() > 0


def tab_to(page, target):
    target.wait_for()
    for _ in range(60):
        if target.evaluate("target => target === document.activeElement"):
            assert target.evaluate("target => getComputedStyle(target).outlineStyle") != "none"
            return
        page.keyboard.press("Tab")
    pytest.fail(f"The Tab key does not reach {target}.")


def enter(page, name):
    tab_to(page, control(page, name))
    with page.expect_navigation():
        page.keyboard.press("Enter")


def test_from_an_example_through_a_mistake_to_the_report(start, visit):
    page = visit(app := start())
    page.get_by_label("Example", exact=True).select_option(label="An island on diesel")
    control(page, "Start from the example").click()
    page.wait_for_url(re.compile("island.xlsx"))
    assert verdict(page) == READY

    path, draft = app.folder / "island.xlsx", app.folder / "~$draft.xlsx"  # Excel too saves a draft, and renames it
    draft.write_bytes(whole := path.read_bytes())
    set_cells(draft, "Plants", 2, capacity=IMAGE)
    draft.replace(path)
    page.locator("#problem-list", has_text=IMAGE).wait_for()
    ((kind, sheet, cell, message, remedy),) = rows(page, "#problem-list")
    assert (kind, sheet, cell) == ("error", "Plants", "E2") and IMAGE in message and "number" in remedy
    assert control(page, "Solve").is_disabled() and not page.locator("img").count()

    click(page, "Make a marked copy")
    assert verdict(page) == "The file is ready"
    assert remedy in openpyxl.load_workbook(download(page))["Plants"]["E2"].comment.text
    click(page, "Back to the case")

    page.get_by_label("Start year").fill("2031")
    draft.write_bytes(whole)
    draft.replace(path)
    page.locator("#verdict", has_text=READY).wait_for()
    assert not page.locator("#problem-list").count()
    assert page.locator(":focus").input_value() == "2031"

    click(page, "Preview the input")
    assert_drawn(page.frame_locator("iframe"))
    click(page, "island")
    click(page, "Solve")
    assert verdict(page) == "Optimal"
    (workbook,) = app.folder.glob("Results/island * solve/island_results.xlsx")
    assert download(page).read_bytes() == workbook.read_bytes()
    with page.context.expect_page() as opened:
        control(page, "Read the report").click()
    assert_drawn(opened.value)
    assert opened.value.evaluate("window.origin") == "null"


def test_a_scenario_and_its_reliability_by_keyboard_alone(start, visit, tmp_path):
    as_folder(small(scenario=IMAGE), tmp_path / "small")
    page = visit(start())
    enter(page, "small")
    assert verdict(page) == READY
    for name in ("Base", IMAGE):  # unticks the one, and ticks the other
        tab_to(page, page.get_by_role("checkbox", name=name))
        page.keyboard.press("Space")
    enter(page, "Run the ticked scenarios")
    assert verdict(page).startswith("Finished")
    ((name, _, audit, cost, _),) = rows(page, "#outcome")
    assert (name, audit) == (IMAGE, "passed") and cost.startswith("6.8 million")
    assert not page.locator("img").count()

    enter(page, "Check reliability")
    assert verdict(page).startswith("Finished")
    assert page.inner_text("h1") == f"Reliability check: {IMAGE}"
    assert page.locator("#outcome .tile, .finding").count()
    enter(page, "Quit")
    assert page.inner_text("h1") == "epm has been closed"


def test_a_project_is_appraised_and_names_stay_text(start, visit, tmp_path):
    name = "R&D 'one' #1 %20" + ("" if os.name == "nt" else IMAGE)
    as_folder(small(project=IMAGE), tmp_path / name)
    page = visit(start())
    open_case(page, name)
    assert page.inner_text("h1") == name
    page.get_by_label("Project", exact=True).select_option(label=IMAGE)
    page.get_by_label("Capacity (MW)").fill("20")
    click(page, "Appraise")
    assert verdict(page).startswith("Finished")
    assert page.inner_text("h1") == f"Project appraisal: {IMAGE}" and not page.locator("img").count()
    assert "0.8" in page.inner_text("#outcome")  # 20 MW save 40 each, for 1,000 hours
    click(page, "All runs")
    ((_, run, shown, *_),) = rows(page, "#runs")
    assert IMAGE in run and shown == name and not page.locator("img").count()


def test_a_case_with_no_plan_says_why_in_french(start, visit, tmp_path):
    as_folder(case(130, plant("Gaz", 99, 70), settings={"value_of_lost_load": "firm"}), tmp_path / "pénurie")
    page = visit(start(), "fr-FR")
    click(page, "pénurie")
    assert verdict(page) == "Le cas est prêt à être résolu"
    click(page, "Résoudre")
    assert verdict(page) == "Échec"
    reason = page.inner_text("#outcome")
    assert "demande" in reason and "31" in reason and "Traceback" not in reason
    assert not control(page, "Lire le rapport").count()
    click(page, "English")
    assert (verdict(page), page.get_attribute("html", "lang")) == ("Failed", "en")


def test_runs_outlive_a_killed_worker_a_closed_tab_a_stop_and_a_restart(start, visit, tmp_path):
    as_folder(endless(), tmp_path / "endless")
    page = visit(app := start())
    open_case(page, "endless")
    click(page, "Solve")
    until(lambda: workers_of(app.process.pid))[0].kill()
    assert verdict(page) == "Failed" and "lack of memory" in page.inner_text("#outcome")

    click(page, "endless")
    click(page, "Solve")
    page.close()
    page = visit(app)
    click(page, "Least-cost plan")
    page.locator("#outcome figure.gap").wait_for()
    click(page, "Stop and keep the best plan")
    assert verdict(page) == "Stopped early" and "passed" in page.inner_text(".facts")

    other_tab, page = page, visit(app)
    click(page, "endless")
    click(page, "Solve")
    page.locator("#outcome figure.gap").wait_for()
    processes = psutil.Process(app.process.pid).children(recursive=True)
    click(page, "Quit")
    click(page, "Stop the runs and quit")
    assert app.process.wait(PATIENCE) == 0 and processes
    until(lambda: all(map(is_gone, processes)))
    other_tab.get_by_text("This page no longer works").wait_for()

    page = visit(restarted := start())
    assert restarted.address.partition("key=")[2] != app.address.partition("key=")[2]
    click(page, "All runs")
    assert [row[4] for row in rows(page, "#runs")] == ["Stopped early", "Stopped early", "Failed"]
    for box in page.get_by_role("checkbox").all():
        box.check()
    click(page, "Compare the ticked runs")
    assert verdict(page).startswith("Finished") and page.inner_text("h1") == "Comparison of runs"
    assert download(page).name == "endless_comparison.xlsx"

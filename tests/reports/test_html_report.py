"""The HTML report, in a real browser with no network."""

import io
from collections import Counter
from contextlib import contextmanager

import pandas as pd
import pytest
from kit import always, by_step, candidate, case, day, line, plant, solve
from maps import ODD, box, feature, growing_pool, write_map
from PIL import Image
from pypdf import PdfReader
from small_cases import checked, river, small

import epm
from epm.reports.style import colour_of
from epm.studies.findings import Findings

pytestmark = pytest.mark.slow

BOLD, SUM, END = "<b>Bold</b> & co", "=1+1", "</script><img src=x onerror=alert(1)>"

CUT_LABELS = """[...document.querySelectorAll("figure svg text")].filter((text) => {
    const own = text.getBoundingClientRect(), box = text.closest("figure").getBoundingClientRect();
    return own.width && (own.left < box.left - 1 || own.right > box.right + 1 || own.bottom > box.bottom + 1);
}).map((text) => text.textContent)"""


def study():
    time = day(3, 1000, season=BOLD, name=SUM) + day(3, 1000, season="Dry")
    plants = (
        plant(END, 200, fuel="Gas", heat_rate=10, technology=BOLD, zone=SUM),
        candidate(BOLD, 80, annuity=20_000, profile="Sun", technology="Solar PV", zone="__proto__"),
        candidate(SUM, 80, 1, annuity=1e6, zone=SUM, technology=SUM),
    )
    price = {"change": "scale", "sheet": "Fuels", "column": "Price"}
    return case(
        {SUM: [50, 60, 70, 80, 90, 100], "__proto__": 20},
        *plants,
        time=time,
        years=(2030, 2035),
        settings={"name": END},
        fuels=[{"fuel": "Gas", "price": 4, "co2": 0.05}],
        carbon_price=[always(0)],
        profiles=by_step(time, Sun=[0, 0.9, 0.2, 0, 1, 0.3]),
        lines=[line(50, END + "2", [SUM, "__proto__"])],
        Scenarios=[{"scenario": BOLD, "value": 2} | price],
        Sweeps=[
            {"sweep": SUM, "label": BOLD, "change": "set", "sheet": "Carbon price", "values": "10; 20"},
            {"sweep": "Risks", "kind": "one at a time", "label": END, "values": "0.5; 1.2"} | price,
        ],
    )


@contextmanager
def opened(browser, path):
    page, faults = browser.new_context(offline=True).new_page(), []
    page.on("console", lambda message: message.type in ("error", "warning") and faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda request: request.url == path.as_uri() or faults.append(request.url))
    page.goto(path.as_uri())
    page.wait_for_selector("body[data-ready]", state="attached", timeout=60_000 * (not faults) or 1)
    yield page
    assert faults == []


def traces(page, caption):
    plot = page.locator("figure", has_text=caption).first.locator(".js-plotly-plot")
    return plot.evaluate("plot => plot.data")


def test_the_page_takes_the_users_title_logo_and_text(browser, tmp_path):
    logo, text = tmp_path / "logo.png", tmp_path / "text.md"
    Image.new("RGB", (30, 10)).save(logo)
    text.write_text(f"# Foreword\n\n**Ours** {END}")
    results = solve(case(10, plant("Old", 20)))
    with opened(browser, epm.report(results, path=tmp_path / "report.html", title=BOLD, logo=logo, text=text)) as page:
        assert page.title() == page.inner_text("h1") == BOLD
        assert page.locator("main img").evaluate("logo => logo.naturalWidth") == 30
        assert page.inner_text(".own-text h2") == "Foreword"
        assert page.inner_text(".own-text p") == f"Ours {END}"


def test_the_report_of_a_study_draws_its_charts(browser, tmp_path):
    runs = epm.run(study(), store=tmp_path / "study.duckdb", jobs=1)
    with opened(browser, epm.report(runs, path=tmp_path / "report.html")) as page:
        assert page.title() == page.inner_text("h1") == END
        assert page.locator("main img, main script, td b, figcaption b, tspan[style*=bold]").count() == 0
        assert {BOLD, "Solar PV"} <= set(page.locator(".legendtext").all_text_contents())
        assert {f"{END}: 0.5", f"{END}: 1.2"} <= set(page.locator(".ytick text").all_text_contents())
        assert BOLD in page.locator(".finding", has_text="What to build").inner_text()
        assert {BOLD, SUM} <= set(page.locator("td").all_text_contents())
        captions = " ".join(page.locator("figcaption").all_text_contents())
        for words in (
            "Built and retired",
            "net flows",
            "Mean price",
            "Emissions",
            "less that of Base",
            "each step",
            "change in NPV",
        ):
            assert words in captions

        page.select_option("select[name=Scenario]", index=1)
        page.select_option("select[name=Zone]", index=1)
        page.select_option("select[name=Day]", "Dry, D")
        assert f"{runs[BOLD].npv / 1e6:.1f}" in page.locator(".tile", has_text="Net present cost").inner_text()
        shown = {trace["name"]: trace for trace in traces(page, "Supply, demand")}
        assert (shown["Solar PV"]["y"], shown["Demand"]["y"]) == ([0, 70, 24], [20, 20, 20])
        in_capacity = {trace["name"]: trace["marker"]["color"] for trace in traces(page, "Capacity by technology")}
        assert shown["Solar PV"]["marker"]["color"] == in_capacity["Solar PV"] == colour_of("Solar PV")
        assert page.pdf().startswith(b"%PDF")


def test_one_result_workbook_with_little_in_it(browser, tmp_path):
    written = epm.write(solve(case(0, plant("Idle", 1, 1))), tmp_path / "idle_results.xlsx")
    with opened(browser, epm.report(written, path=tmp_path / "report.html")) as page:
        assert page.locator("h2").all_text_contents() == [
            "Findings",
            "Main figures",
            "Warnings",
            "Costs and prices",
            "Dispatch",
            "Standard tables",
            "How the plan was solved",
        ]


def test_findings_are_read_back_from_their_workbooks(browser, tmp_path):
    tables = river(settings={"name": END})
    findings = epm.hedge(tables), epm.assess_risk(tables, solve(tables)), checked(small(), samples=12)
    books = [epm.write(each, tmp_path / f"{at}.xlsx") for at, each in enumerate(findings)]
    with opened(browser, epm.report(*books, path=tmp_path / "report.html")) as page:
        assert [each.name for each in findings] == page.locator("h2").all_text_contents()
        assert {"Hedged", "For Base", "12"} <= set(page.locator("td").all_text_contents())
        assert [trace["name"] for trace in traces(page, "Expected regret")] == ["Base", "Other"]


def test_it_prints_on_a4_with_nothing_cut_or_folded(browser, tmp_path):
    years, long = range(2030, 2054), "Plant_with_a_name_that_has_no_space_in_it_" * 3
    plants = [plant(f"Unit {at}", 1000, at + 1, technology=f"Technology number {at}") for at in range(24)]
    results = solve(case(23_500, *plants, plant(long, 1, 0), years=tuple(years)))
    found = Findings(
        "Study", "USD", {"Detail": pd.DataFrame({"Row": [f"Line{at}x" for at in range(70)]})}, [], {"Detail": ""}
    )
    with opened(browser, epm.report(results, found, path=tmp_path / "report.html")) as page:
        figures = Counter(page.locator(".scroll:not(.on-paper) td.figure").all_text_contents())
        paper = PdfReader(io.BytesIO(page.pdf(prefer_css_page_size=True)))
        assert page.locator("details[open]").count() == 0
        page.emulate_media(media="print")
        page.set_viewport_size({"width": 680, "height": 1000})  # A4 within its margins
        assert page.evaluate("document.documentElement.scrollWidth") <= 680  # or the browser would shrink or cut it
        assert page.evaluate(CUT_LABELS) == []
    assert {
        (round(sheet.mediabox.width / 72 * 25.4), round(sheet.mediabox.height / 72 * 25.4)) for sheet in paper.pages
    } == {(210, 297)}
    texts = [sheet.extract_text() for sheet in paper.pages]
    words = Counter(" ".join(texts).split())
    assert not {text: count for text, count in figures.items() if text and words[text] < count}
    assert all(words[f"Line{at}x"] == 1 for at in range(70))
    assert "Findings" in texts[0] and "optimal" not in texts[0] and "optimal" in texts[-1]


def test_the_map_follows_the_year_and_prints_whole(browser, tmp_path):
    shapes = write_map(tmp_path / "map.geojson", feature(box(0, 2, 4, 6), z="North"), feature(box(0, -2, 4, 2), z=ODD))
    with opened(browser, epm.report(solve(growing_pool()), path=tmp_path / "report.html", map_file=shapes)) as page:
        drawn = page.locator("figure.map")
        assert set(drawn.locator(".name").all_text_contents()) == {"North", ODD}
        assert [drawn.locator(part).count() for part in (".border", ".slice", ".flow", "a")] == [2, 3, 1, 0]
        assert drawn.locator(".new-size").all_text_contents() == ["+30"]
        in_chart = {trace["name"]: trace for trace in traces(page, "Capacity by technology")}["Hydro"]["marker"]
        assert drawn.locator(".slice", has_text="Hydro").get_attribute("fill") == in_chart["color"]

        page.select_option("select[name='Year of the map']", "2030")
        page.select_option("select[name=Circles]", "Output")
        assert drawn.locator("figcaption").inner_text() == "Output, net flows and new lines in 2030"
        assert drawn.locator(".flow").text_content() == f"North to {ODD}: 40 GWh net"
        assert [drawn.locator(part).count() for part in (".border", ".new-line")] == [2, 0]

        page.emulate_media(media="print")
        page.set_viewport_size({"width": 680, "height": 1000})  # A4 within its margins
        frame = drawn.locator("svg").bounding_box()
        assert frame["x"] + frame["width"] <= 680 and drawn.bounding_box()["height"] < 1000
        for text in drawn.locator("text").evaluate_all("all => all.map(own => own.getBoundingClientRect().toJSON())"):
            assert frame["x"] <= text["left"] and text["right"] <= frame["x"] + frame["width"]

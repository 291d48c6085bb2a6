"""The report, the Word document and the screen summary in French."""

import colorsys
from dataclasses import replace
from zipfile import ZipFile

import pandas as pd
import pytest
from kit import always, candidate, case, plant, solve

import epm
from epm.language import tr, tr_name, use_language
from epm.reports.content import report_of
from epm.reports.content.figures import money
from epm.reports.content.plan import plan_of
from epm.reports.content.studies import stacked
from epm.reports.style import colour_of
from epm.reports.terminal import _warnings_beyond_base
from epm.results.headlines import rounded
from epm.studies import waterfall
from epm.studies.runs import gathered


@pytest.fixture(scope="module")
def short():
    """Returns an English run that misses its demand and its margin. Its names are words that the catalogue has."""
    old = plant("Demand", 60, fuel="Coal", heat_rate=10, technology="Fuel")
    new = candidate("Cost", 30, annuity=1000, technology="Capacity")
    sheets = {"fuels": [{"fuel": "Coal", "price": 1, "co2": 0.1}], "planning_reserve": [always(0.1)]}
    settings = {"value_of_lost_load": 1000, "planning_reserve_penalty": 1}
    return solve(case(102.5, old, new, weight=1000, years=(2030, 2032, 2040), settings=settings, **sheets))


def spaced(text):
    return text.replace("\xa0", " ").replace("\u202f", " ")


def parts(plan, kind):
    return [own for section in (*plan.sections, *plan.closing) for own in section.parts if type(own).__name__ == kind]


def test_numbers_and_money_are_french():
    with use_language("fr"):
        sums = [(1234, "USD million"), (350, "USD million"), (999.7, "EUR million"), (59_000, "FCFA million")]
        assert [spaced(money(*own)) for own in sums] == ["1,23 Md$", "350 M$", "1 Md€", "59 Md FCFA"]
        assert [spaced(rounded(value)) for value in (12_345.6, 20, 0.5, 0)] == ["12 346", "20", "0,5", "0"]
    assert money(1234, "USD million") == "USD 1,234 million"


def test_the_french_report_has_the_english_ones_figures_and_colours(short):
    english = plan_of("Base", short)
    with use_language("fr"):
        french = plan_of("Base", short)

    def drawn(plan):
        return [[(own.y, own.colour) for own in chart.series] for chart in parts(plan, "Chart")]

    def marks(plan):
        return [own.is_bad for figures in parts(plan, "Figures") for own in figures.figures]

    assert (drawn(french), marks(french)) == (drawn(english), marks(english))
    assert [own.tone for own in parts(french, "Paragraph")] == [own.tone for own in parts(english, "Paragraph")]
    assert "en 2030-2040. En 2030, l'énergie non distribuée atteint 12,5 GWh" in spaced(
        french.sections[0].parts[0].text
    )
    assert {"Fuel", "Capacity"} < {own.name for own in parts(french, "Chart")[0].series}


def test_a_studys_charts_keep_their_colours():
    def colours():
        titles = tr("Capacity by technology in {year}", year=2030), tr("Built early, by technology")
        charts = [(title, "MW", pd.DataFrame({"A": [1, 2]}, ["Fuel", "Wind"])) for title in titles]
        steps = waterfall.waterfall("A", 5, [("B", 1, False), ("C", -2, True)], "D")
        for table in (steps, pd.DataFrame({"A": [1, 2]}, ["Fuel", "Capital"])):
            charts += [("", "", table), ("", "", table.rename(index=tr_name))]  # as made, and as read from a workbook
        return [[own.colour for own in chart.series] for chart in stacked(charts)]

    english = colours()
    with use_language("fr"):
        assert colours() == english


@pytest.mark.parametrize(
    ("french", "english"),
    {
        "Solaire": "Solar",
        "Éolien terrestre": "Wind",
        "Éolien en mer": "Offshore",
        "Hydraulique": "Hydro",
        "Hydro au fil de l'eau": "River",
        "Charbon": "Coal",
        "Turbine à gaz": "Gas",
        "Cycle combiné gaz": "CCGT",
        "Gazole": "Diesel",
        "Fioul lourd": "HFO",
        "Batterie": "Battery",
        "Géothermie": "Geothermal",
        "Nucléaire": "Nuclear",
    }.items(),
)
def test_a_french_technology_has_its_usual_hue(french, english):
    one, other = (
        colorsys.rgb_to_hls(*(own / 255 for own in bytes.fromhex(colour_of(name)[1:]))) for name in (french, english)
    )
    assert (one[0], one[2]) == pytest.approx((other[0], other[2]), abs=0.02)


def test_the_report_says_who_translated_it_and_what_is_not_translated(short):
    def footer(results):
        with use_language("fr"):
            return report_of(gathered([results]), []).footer

    assert footer(short).count("modèle de langage") == 1
    assert "autre langue" in footer(short)
    assert "autre langue" not in footer(replace(short, language="fr"))
    assert "language" not in report_of(gathered([short]), []).footer


def test_word_checks_the_spelling_in_french(short, tmp_path):
    with ZipFile(epm.report(short, path=tmp_path / "plan.docx", language="fr")) as document:
        assert '<w:lang w:val="fr-FR"' in document.read("word/styles.xml").decode()
        assert "SEQ Tableau" in document.read("word/document.xml").decode()


def test_an_imports_french_warning_is_listed_only_for_its_scenarios():
    with use_language("fr"):
        own, other = ("Plants: " + tr("In the scenario {name}: {message}", name=name, message="X.") for name in "AB")
        assert _warnings_beyond_base({"Base": [own, other], "A": [own, other]}) == [own]

"""Result workbooks in French, and reading them back."""

import re
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from kit import always, candidate, case, near, plant, solve

import epm
from epm import language
from epm.language import LANGUAGES, NAME, tr_name, use_language
from epm.reports import result_workbook
from epm.results import wording
from epm.results.catalogue import catalogue
from epm.results.wording import shown_header, shown_table
from epm.studies.stored_findings import read_findings
from epm.studies.written_names import WRITTEN_NAMES


def tables():
    """Returns a case with finance, which misses its margin. Its users' names are words of either language."""
    old = plant("Fuel", 60, fuel="Total", heat_rate=10, technology="Capital")
    new = candidate("Total", 50, capex=1e5, life=20, technology="Combustible")
    sheets = {
        "fuels": [{"fuel": "Total", "price": 1, "co2": 0.1}],
        "planning_reserve": [always(0.2)],
        "finance_settings": [{"local_currency": "FCFA", "exchange_rate": 600}],
        "financing_terms": [{"debt_share": 0.7, "interest": 0.05, "tenor": 10, "return_on_equity": 0.1}],
    }
    settings = {"name": "oui", "planning_reserve_penalty": 1e5, "discount_rate": 0.05}
    return case(100, old, new, weight=8760, years=(2030, 2036), settings=settings, **sheets)


@pytest.fixture(scope="module")
def results():
    return solve(tables())


@pytest.fixture(scope="module")
def workbooks(results, tmp_path_factory):
    folder = tmp_path_factory.mktemp("workbooks")
    return {code: epm.write(results, folder / f"{code}.xlsx", language=code) for code in ("en", "fr")}


def loaded(path):
    return next(iter(epm.load(path).values()))


def assert_same(one, other):
    for name in one.tables:
        pd.testing.assert_frame_equal(one[name], other[name], obj=name)


def test_a_french_workbook_is_french_but_for_the_users_names(workbooks):
    book = openpyxl.load_workbook(workbooks["fr"])
    header, *rows = book["Centrales"].values
    assert header[:2] == ("Année", "Centrale")
    assert rows[0][1:7] == ("Fuel", "A", "A", "Capital", "Total", "existant")
    assert [cell.value for cell in book["Coûts"][1]][-1] == shown_in_french("Discounted [USD million]")
    assert {"Fuel", "Total"} <= {row[0] for row in book["Puissance par centrale"].values}
    assert "modèle de langage" in book.worksheets[0]["A2"].value
    assert book[WRITTEN_NAMES].sheet_state == "hidden"
    assert WRITTEN_NAMES not in openpyxl.load_workbook(workbooks["en"], read_only=True).sheetnames


def shown_in_french(header):
    with use_language("fr"):
        return shown_header(header)


def test_it_is_read_as_its_english_version_whatever_the_catalogue_says_later(workbooks, monkeypatch):
    monkeypatch.setattr(language._catalogue("fr"), "_catalog", {})
    english, french = map(loaded, workbooks.values())
    assert_same(english, french)
    assert (french.name, french.costs, french.packed_inputs()) == ("oui", english.costs, english.packed_inputs())
    assert solve(tables(), plan=workbooks["fr"]).npv == near(english.npv)


def test_a_table_that_is_too_long_for_a_sheet_is_read_from_its_file(results, tmp_path, monkeypatch):
    monkeypatch.setattr(result_workbook, "EXCEL_ROWS", len(results["About"]) + 1)
    again = loaded(epm.write(results, tmp_path / "long.xlsx", language="fr"))["Finance basis"]
    assert (tmp_path / "long - Finance basis.csv").exists()
    assert list(again) == list(results["Finance basis"])
    assert list(again["Item"]) == list(results["Finance basis"]["Item"])


def test_runs_keep_their_names_in_a_comparison_that_is_read_back(workbooks, tmp_path):
    sources = [tmp_path / "Fuel.xlsx", tmp_path / "Total.xlsx"]
    for source, workbook in zip(sources, workbooks.values(), strict=True):
        source.write_bytes(workbook.read_bytes())
    compared = epm.compare(*sources)
    paths = [epm.write(compared, tmp_path / f"{code}.xlsx", language=code) for code in ("en", "fr")]
    headers = [cell.value for cell in openpyxl.load_workbook(paths[1])["Puissance"][1]]
    assert headers == ["Année", "Technologie", "Fuel [MW]", "Total [MW]", "Total moins Fuel [MW]"]
    english, french = map(read_findings, paths)
    assert_same(english, french)
    assert (french.headlines, french.printed) == (english.headlines, english.printed)


def test_a_label_stays_english_beside_a_users_name_that_is_its_translation():
    with use_language("fr"):
        shown = shown_table(pd.DataFrame({"Country": ["System", "Système"], "Area": ["System", None]}))
    assert shown.to_numpy().tolist() == [["System", "Système"], ["Système", None]]


@pytest.mark.parametrize("code", LANGUAGES[1:])
def test_every_header_and_label_is_in_the_catalogue(results, code, monkeypatch):
    asked = set()
    monkeypatch.setattr(wording, "tr_name", lambda name: asked.add(name) or tr_name(name))
    with use_language(code):
        for name, table in {**results.tables, **results.standard_tables()}.items():
            asked.add(name)
            headers = shown_table(table.rename(columns=str), name).columns
            assert list(headers) == [shown_header(str(own), table=name) for own in table], "Two headers are alike."
        titles = [tr_name(name) for name in (*catalogue(), *results.standard_tables())]
    known = {key.partition("\x04")[2] for key in language._catalogue(code)._catalog if str(key).startswith(NAME)}
    unknown = {name for name in asked - known if not name.isdigit()}
    assert unknown <= {"h", "t", "kt", "kg", "kWh", "ppm", "in a year", "Section"}  # symbols, and what is not a name
    assert len({title.casefold() for title in titles}) == len(titles)
    assert [title for title in titles if len(title) > 31 or re.search(r"[][:*?/\\]", title)] == []


def test_formulas_name_the_french_sheets_and_rows(workbooks):
    cells = sum(openpyxl.load_workbook(workbooks["fr"], read_only=True)["Plan de financement"].values, ())
    assert any("""SUMIF('Projets de l''opérateur'!$A:$A,"Investissement",""" in str(cell) for cell in cells)


def test_a_stored_french_workbook_is_read():
    stored = loaded(Path(__file__).parents[1] / "stored" / "plan_in_french.xlsx")
    assert (stored.status, stored.audit, stored.costs) == ("optimal", "passed", {"Variable O&M": near(1000)})
    assert stored["Plants"][["Plant", "Status", "Capacity [MW]"]].to_numpy().tolist() == [["Fuel", "existing", 120]]

"""Labels that epm composes, and words that have several forms in French."""

import openpyxl
import pandas as pd
import pytest
from kit import always, case, plant, solve

import epm
from epm.case.subjects import shown_subject
from epm.language import use_language
from epm.reports.content.tables import table_of
from epm.results.wording import shown_table
from epm.schema import SHEETS
from epm.schema.columns import find_column, find_sheet


@pytest.mark.parametrize(
    ("kind", "english", "french"),
    [
        ("Retrofits", "in place of Coal", "à la place de Coal"),
        ("Retrofits", "closing Coal", "fermeture de Coal"),
        ("CO2 budgets", "CO2 from 2030 to 2040", "CO2 de 2030 à 2040"),
        ("New capacity", "Wind at least so far", "Wind au moins en cumul"),
        ("Capacity limits", "CHP only at most", "Cogénération seulement au plus"),
        ("Generation", "All in System", "Tout dans Système"),
        ("Trade", "North to South", "North vers South"),
        ("Trade", "North to Coast to South", "North to Coast to South"),
        ("Own limits", "closing at least", "closing at least"),
    ],
)
def test_only_the_programs_words_in_a_subject_are_translated(kind, english, french):
    assert shown_subject(kind, english) == english
    with use_language("fr"):
        assert shown_subject(kind, english) == french


def test_subjects_are_french_in_a_workbook_and_english_when_it_is_read_back(tmp_path):
    tables = case(
        50,
        plant("Old", 60, technology="Steam"),
        generation_limits=[always(0.001, technology="Steam", bound="at least")],
        observed_generation=[{"year": 2030, "technology": "Steam", "energy": 1}],
        years=(2030,),
        settings={"language": "fr"},
    )
    results = solve(tables)
    path = epm.write(results, tmp_path / "fr.xlsx")
    cells = {
        cell
        for sheet in openpyxl.load_workbook(path)
        if sheet.sheet_state == "visible"
        for row in sheet.values
        for cell in row
    }
    assert {"Steam au moins", "Steam dans Système"} <= cells
    for own in (results, *epm.load(path).values()):
        assert own.name == "Étude"
        assert [*own["Limits"]["Subject"], *own["Calibration"]["Subject"]] == ["Steam at least", "Steam in System"]


def test_a_verdict_on_the_contents_sheet_is_translated():
    contents = pd.DataFrame(
        [["headline", "Audit", "passed"], ["headline", "NPV", 1.5]], columns=["Kind", "Text", "Value"], dtype=object
    )
    with use_language("fr"):
        assert list(shown_table(contents, "Contents")["Valeur"]) == ["conforme", 1.5]


def test_a_report_names_months_in_french():
    days = pd.DataFrame({"Season": ["Feb", "Dry"], "Day": ["26 Feb", "Late Feb"]})
    with use_language("fr"):
        assert [list(line.cells) for line in table_of("", days).lines] == [["févr.", "26 févr."], ["Dry", "Late Feb"]]


def test_the_length_of_a_step_is_a_duration_and_that_of_a_line_is_not():
    time, lines = (find_sheet(SHEETS, name) for name in ("Time", "Lines"))
    with use_language("fr"):
        assert [sheet.by_key["length"].label for sheet in (time, lines)] == ["Durée", "Longueur"]
    assert find_column(time.columns, "duree") is time.by_key["length"]
    assert find_column(lines.columns, "Durée") is None


def test_a_status_is_read_in_any_gender_and_number():
    status = find_sheet(SHEETS, "Plants").by_key["status"]
    typed = ("Existante", "decidees", "candidats", "exclue", "existence")
    assert list(map(status.find_choice, typed)) == ["existing", "committed", "candidate", "excluded", None]

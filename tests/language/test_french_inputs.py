"""Workbooks in French: they are written whole, mean what their English versions mean, and stay readable."""

import csv
import re
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from numbers import Real

import numpy as np
import openpyxl
import pytest
from conftest import ROOT
from editing import write_csv
from kit import candidate, case, near, npv, plant, problems

import epm
from epm.api.sources import open_study
from epm.examples import EXAMPLES
from epm.inputs.base.grids import grid_of
from epm.inputs.base.units import Units
from epm.language import LANGUAGES, spellings, tr_name, use_language
from epm.reports.case_workbook import write_case
from epm.schema import GUIDE, IMPORT_NOTES, SHEETS
from epm.schema.columns import ALL_YEARS, find_column, find_sheet, means, name_key
from epm.schema.settings import SETTING_ROWS, SETTINGS

STORED = ROOT / "tests" / "stored"
COLUMNS = [*(column for sheet in SHEETS for column in (*sheet.columns, sheet.value) if column), *SETTING_ROWS]


def figures(value):
    """List every number in a case, in order."""
    if is_dataclass(value):
        value = [getattr(value, own.name) for own in fields(value) if own.name not in ("problems", "places")]
    if isinstance(value, Mapping):
        value = list(value.values())
    if isinstance(value, list | tuple):
        return [number for each in value for number in figures(each)]
    if isinstance(value, np.ndarray):
        return value.ravel().tolist() if value.dtype.kind in "fib" else []
    return [value] if isinstance(value, Real) else []


def assert_same_case(french, english):
    np.testing.assert_allclose(figures(french), figures(english), rtol=1e-12)


def french_case(**sheets):
    """One hour of 100 MW, met at 10 a MWh."""
    return {
        "PARAMETRES": [{"parametre": "Taux d\u2019actualisation", "Valeur": 0}],
        "Annees": [{"Année": 2030}],
        "Zones": [{"Zone": "A"}],
        "Pas de temps": [{"Saison": "S", "Jour": "D", "Pas": "1", "Poids [h/an]": 1}],
        "Demande par pas": [{"Saison": "S", "Jour": "D", "Pas": "1", "A [MW]": 100}],
        "Centrales": [{"Centrale": "P", "Zone": "A", "Statut": "Existant", "Puissance": 200, "E&M variable": 10}],
    } | sheets


def test_names_are_unique_in_all_languages_together():
    def assert_unique(groups):
        keys = [key for own in groups for key in {name_key(each) for name in own for each in spellings(name)}]
        assert sorted(keys) == sorted(set(keys))

    assert_unique([*((sheet.name, *sheet.aliases) for sheet in SHEETS), (GUIDE,), (IMPORT_NOTES,)])
    for columns in (SETTING_ROWS, *(sheet.columns for sheet in SHEETS)):
        for column in columns:
            assert all(find_column(columns, name) is column for name in spellings(column.name)), column.name
    for sheet in (sheet for sheet in SHEETS if sheet.across_years):
        names = (name for each in (ALL_YEARS, "Value", sheet.value.name) for name in spellings(each))
        assert not any(find_column(sheet.columns, name) for name in names), sheet.name
    for column in COLUMNS:
        assert_unique([(choice,) for choice in column.choices])
        for word, value in column.words.items():
            assert all(repr(column.words[column.find_word(each)]) == repr(value) for each in spellings(word))
    for sheet in SHEETS:
        assert all(re.fullmatch(r"[^'#][^][:*?/\\]{,29}[^']", name) for name in spellings(sheet.name))


@pytest.mark.parametrize("language", LANGUAGES)
def test_every_unit_is_read_as_it_is_written(language):
    with use_language(language):
        assert [column.name for column in COLUMNS if not Units().is_own(column.unit_label("MMBtu"), column)] == []


def test_the_french_names_of_the_first_format_are_still_read():
    """Never change a line of this list: workbooks hold these names."""
    with (STORED / "french_names_format_1.csv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    for row in rows:
        sheet, french = find_sheet(SHEETS, row["sheet"]), row["french"]
        columns = sheet and (*sheet.columns, *filter(None, [sheet.value]), *(SETTING_ROWS if sheet is SETTINGS else ()))
        column = sheet and find_column(columns, row["column"])
        match row["kind"]:
            case "sheet":
                assert find_sheet(SHEETS, french) is sheet, row
            case "column":
                assert find_column(columns, french) is column, row
            case "choice":
                assert column.find_choice(french) == row["english"], row
            case "unit":
                assert Units().is_same(french, row["english"]), row
            case _:
                assert means(french, row["english"]), row


def test_the_stored_french_workbook_keeps_its_answer():
    """It is the French version of the island example, and this is the NPV of the English one."""
    assert epm.solve(STORED / "french_case_format_1.xlsx").npv == pytest.approx(369_195_122, rel=1e-6)


@pytest.mark.parametrize(
    "example", [name if name == "drought" else pytest.param(name, marks=pytest.mark.slow) for name in EXAMPLES]
)
def test_a_french_example_is_its_english_version(example, tmp_path):
    french = open_study(epm.new(tmp_path / "cas.xlsx", example=example, language="fr"))
    english = open_study(EXAMPLES[example].tables())
    for own, in_english in zip(french.variations.values(), english.variations.values(), strict=True):
        assert_same_case(french.varied(own), english.varied(in_english))
    own, in_english = ([each for each in study.base().problems if each.level != "note"] for study in (french, english))
    assert len(own) == len(in_english)


def test_names_are_read_in_any_language_with_or_without_accents(tmp_path):
    mixed = french_case()
    mixed["Plants"] = [row | {"Renouvelable": "oui", "Whole units": "FAUX"} for row in mixed.pop("Centrales")]
    for name, rows in mixed.items():
        write_csv(tmp_path / f"{name}.csv", rows)
    assert npv(tmp_path) == near(1000)
    row = open_study(tmp_path).tables(())[find_sheet(SHEETS, "Plants")].rows[0]
    assert (row.get("renewable"), row.get("whole_units")) == (True, False)
    assert not [text for text in problems(tmp_path, "warning") if "read" in text]


@pytest.mark.parametrize(
    ("header", "value"),
    [("E&M fixe [$/kW/an]", 2), ("E&M fixe [$/MW-année]", 2000), ("E&M fixe [milliers de $ par MW par an]", 2)],
)
def test_french_units_are_converted(header, value):
    tables = french_case()
    tables["Centrales"][0][header] = value
    assert npv(tables) == near(1000 + 200 * 2000)


def test_scenarios_and_sweeps_are_typed_in_french():
    study = open_study(
        french_case(
            Scénarios=[
                {"Scénario": "A", "Modification": "fixer", "Colonne": "E&M variable", "Valeur": "vide"},
                {
                    "Scénario": "B",
                    "Modification": "multiplier",
                    "Colonne": "Puissance",
                    "Statut": "existant",
                    "Valeur": 2,
                },
                {"Scénario": "C", "Modification": "remplacer", "Feuille": "Lignes", "Valeur": "vide"},
            ],
            Balayages=[
                {"Balayage": "S", "Modification": "fixer", "Colonne": "Puissance", "Valeurs": "100 à 300 par 100"}
            ],
        )
    )
    changed = [study.tables(each.changes)[find_sheet(SHEETS, "Plants")].rows[0] for each in study.variations.values()]
    assert [row.get("capacity") for row in changed] == [200, 200, 400, 200, 100, 200, 300]
    assert changed[1].get("variable_om") is None


def test_the_built_in_carrier_has_a_french_name():
    store = {"Stockage": "B", "Zone": "A", "Statut": "existant", "Puissance": 1, "Énergie": 1, "Vecteur": "electricite"}
    assert {unit.carrier for unit in epm.read(french_case(Stockage=[store])).units} == {"power"}


def test_a_sheet_or_column_beside_its_english_version_is_still_the_users_own():
    tables = case([100], plant("P", 200, 10, Puissance=1), Centrales=[{"Centrale": "Autre", "Puissance": 5}])
    assert npv(tables) == near(1000)
    assert sum("is not read, since" in text for text in problems(tables, "warning")) == 2


@pytest.mark.parametrize("language", LANGUAGES)
def test_a_lone_french_name_changes_no_plan_of_an_english_case(language):
    own = {"Prix des combustibles": [{"Fuel": "Gaz", "2030": 9}]}
    fuels = [{"Fuel": "Gaz", "Price": 1}]
    burning = plant("P", 200, 10, fuel="Gaz", heat_rate=10, Déclassement=2020)
    tables = case([100], burning, Fuels=fuels, **own)
    assert epm.solve(tables, language=language).npv == near(2000)
    assert sum("is not read, since the case is in English" in text for text in problems(tables, "warning")) == 2


def test_a_french_header_that_is_nearly_the_english_one_is_still_refused_in_an_english_case():
    with pytest.raises(epm.InputError, match="name it Technology"):
        epm.read(case([100], plant("P", 200, 10, Technologie="Diesel")))


def test_a_french_header_is_read_in_an_english_case_if_the_table_needs_it():
    tables = case([100], plant("P", 200, 10, fuel="Gaz", heat_rate=10), Fuels=[{"Combustible": "Gaz", "Prix": 1}])
    assert npv(tables) == near(2000)


def test_a_french_row_above_an_english_header_is_still_a_title(tmp_path):
    for name, rows in french_case().items():
        write_csv(tmp_path / f"{name}.csv", rows)
    header = ["Plant", "Zone", "Status", "Capacity", "Variable O&M"]
    lines = [[spellings(name)[-1] for name in header], header, ["P", "A", "existing", "200", "10"]]
    (tmp_path / "Centrales.csv").write_text("\n".join(map(",".join, lines)), encoding="utf-8")
    assert npv(tmp_path) == near(1000)


def test_a_profile_may_have_the_french_name_of_a_column():
    plants = plant("P", 200, 10), plant("Sun", 100, profile="Jour"), plant("Wind", 10, profile="Profil")
    half = {"Scenario": "Half", "Change": "scale", "Sheet": "Profiles", "Column": "Profil", "Value": 0.5}
    tables = case([100], *plants, Profiles=[{"Step": "1", "Jour": 0.5, "Profil": 1}], Scenarios=[half])
    assert npv(tables) == near(400)
    study = open_study(tables)
    assert npv(study.varied(study.one("Half"))) == near(450)


def test_a_side_file_may_have_the_french_name_of_a_sheet(tmp_path):
    files = [{"Sheet": "Profiles", "File": "apports.csv"}]
    tables = case([100], plant("P", 200, 10), plant("River", 100, profile="River"), Files=files)
    for name, rows in (tables | {"apports": [{"Step": "1", "River": 0.5}]}).items():
        write_csv(tmp_path / f"{name}.csv", rows)
    assert npv(tmp_path) == near(500)


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    """A French workbook whose own labels look like the program's words."""
    path = tmp_path_factory.mktemp("french") / "cas.xlsx"
    sheets = {"Profiles": [{"Step": "1", "Demand": 1}], "Fuels": [{"Fuel": "power", "Price": 0}]}
    with use_language("fr"):
        tables = case([100], candidate("candidate", 200, 10, profile="Demand", annuity=1), **sheets)
        grids = [grid_of(find_sheet(SHEETS, name).name, rows) for name, rows in tables.items()]
        write_case(path, grids, ["Un cas."])
    return path


def test_a_workbook_is_written_in_french_but_for_the_users_labels(written):
    book = openpyxl.load_workbook(written)
    with use_language("fr"):
        assert set(book.sheetnames) == {tr_name(GUIDE), *(sheet.label for sheet in SHEETS)}
    row = dict(zip(*book["Centrales"].iter_rows(max_row=2, values_only=True), strict=True))
    assert (row["Centrale"], row["Statut"], row["Profil"]) == ("candidate", "candidat", "Demand")
    assert "E&M fixe [$/MW-an]" in row
    assert "Demand" in next(book["Profils"].values)
    assert book["Combustibles"]["A2"].value == "power"
    assert ("Langue", "fr") in [row[:2] for row in book["Paramètres"].values]
    assert any("modèle de langage" in str(cell) for row in book["Guide"].values for cell in row)
    links = {cell.hyperlink.location for row in book["Guide"] for cell in row if cell.hyperlink}
    assert "'Fil de l''eau'!A1" in links
    assert {link[1:-4].replace("''", "'") for link in links} <= set(book.sheetnames)


def test_a_sheet_is_added_in_the_language_of_the_other_tabs(tmp_path):
    book = openpyxl.Workbook()
    for name, rows in french_case().items():
        page = book.create_sheet(name)
        for row in grid_of(name, rows).rows:
            page.append(row)
    book.save(path := tmp_path / "cas.xlsx")
    epm.add_sheet(path, "Carbon price", "fil de l\u2019eau", language="en")
    book = openpyxl.load_workbook(path)
    assert book.sheetnames[-2:] == ["Prix du carbone", "Fil de l'eau"]
    assert next(book["Prix du carbone"].values)[-2:] == ("Toutes les années [$/t]", "2030 [$/t]")

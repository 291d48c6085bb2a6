"""Version 8.5 workbooks: tiny ones with answers by arithmetic, and the World Bank's template."""

import openpyxl
import pytest
from savers import save, save_binary
from v9 import HOURS, VOLL, annuity, close, yearly
from v85 import GAS, OIL, PV, STEAM, SUN, tiny

import epm
from epm.api.checking import outlined
from epm.solver.tuning import TUNING

REAL = "WB_EPM_8_5.xlsb"


def plant(name="Gas", **cells):
    return {"Plants": name, "Zone": 1, "Capacity": 100, "Type": STEAM, "fuel1": GAS, "Status": 1} | cells


@pytest.fixture
def solve(tmp_path):
    def solved(*plants, **study):
        results = epm.solve(save(tiny(*plants, **study), tmp_path / "tiny.xlsx"), gap=0)
        assert (results.status, results.audit) == ("optimal", "passed")
        return results

    return solved


def imported(source, to, **options):
    """Returns the rows of each sheet that an import writes, except its guide."""
    book = openpyxl.load_workbook(epm.import_study(source, to, **options), read_only=True)
    return {sheet.title: [row for row in sheet.values if any(row)] for sheet in book.worksheets[1:]}


@pytest.mark.parametrize("economic, standing", [(0, [100, 100, 0]), (1, [100, 0, 0])])
def test_a_plant_runs_in_its_retirement_year_unless_retirement_is_economic(solve, economic, standing):
    results = solve(plant(RetrYr=2031), years=(2030, 2031, 2032), settings={"econRetire": economic})
    assert yearly(results, "Gas") == close(standing)


def test_the_outline_of_a_workbook_says_whether_it_is_still_to_be_imported(tmp_path):
    path = save(tiny(plant()), tmp_path / "tiny.xlsx")
    assert outlined(path) == (epm.check(path), (["Base"], [], ["Gas"], True))
    assert not outlined(tmp_path / "none.xlsx")[1].is_imported


def test_a_plant_with_no_retirement_year_stays(solve):
    results = solve(plant(), plant("Dear", Capacity=500, FOMperMW=1000), years=(2030, 2031))
    assert yearly(results, "Dear") == [500, 500]


@pytest.mark.parametrize("name", [None, 0])
def test_a_row_of_figures_with_no_name_is_reported(tmp_path, name):
    sheets = tiny(plant(), FuelPrices=[[None, None, 2030], ["Alba", "Gas", 8], [name, "Oil", 3], [0, 0, 0]])
    sheets["FuelTechnologies"] += [[], [None, 1], ["Units", "Index"]]
    sheets["GenData"].append([name, *sheets["GenData"][1][1:]])
    reported = [each for each in epm.check(save(sheets, tmp_path / "tiny.xlsx")) if "have no name" in each.message]
    assert {(each.level, each.sheet, each.message.rpartition(": ")[2]) for each in reported} == {
        ("warning", "GenData", "A3"),
        ("warning", "FuelPrices", "A3"),
    }


@pytest.mark.slow
def test_steps_run_as_written(tmp_path):
    time = imported(save(tiny(plant()), tmp_path / "tiny.xlsx"), to=tmp_path / "case.xlsx")["Time"]
    assert [row[2] for row in time[-4:]] == ["t09", "t10"] * 2


def test_a_second_fuel_with_its_limit_and_carbon_price(solve):
    results = solve(
        plant(HeatRate=10, fuel2=OIL, HeatRate2=12),
        settings={"fuel_constraints": 1, "includeCarbonPrice": 1},
        FuelPrices=[[None, None, 2030], ["Alba", "Gas", 8], ["Alba", "Oil", 3]],
        FuelLimit=[[None, None, 2030], ["Alba", "Oil", 40 * HOURS * 12 / 1e6]],
        EmissionFactors=[[None, "CO2Price", "Fuel Name", "Index"], [2030, 20, "Gas", 0.05], [2031, 0, "Oil", 0.1]],
    )
    assert results.npv == close(HOURS * (60 * 10 * (8 + 20 * 0.05) + 40 * 12 * (3 + 20 * 0.1)))


@pytest.mark.parametrize("by_name, is_warned", [("#N/A", False), (0.05, False), (0.09, True)])
def test_a_fuel_has_the_carbon_content_of_its_type(solve, by_name, is_warned):
    kinds = tiny()["FuelTechnologies"]
    kinds[:4] = [[*kinds[0], "Type of fuel"], ["Gas", GAS, None, "Methane"], ["Oil", OIL, None, "Tar"], kinds[3]]
    results = solve(
        plant(HeatRate=10, Capacity=60),
        plant("Oil", fuel1=OIL, HeatRate=12, Capacity=40),
        settings={"includeCarbonPrice": 1},
        FuelTechnologies=kinds,
        EmissionFactors=[
            [None, "CO2Price", "Fuel Type", "CO2", "Fuel Name", "Index"],
            [2030, 20, "Methane", 0.05, "Gas", by_name],
        ],
    )
    assert results.npv == close(HOURS * 60 * 10 * 20 * 0.05)
    reported = [warning for warning in results.warnings if "EmissionFactors" in warning]
    assert any(warning.endswith("emit nothing. Oil") for warning in reported)
    assert len(reported) == 1 + is_warned


@pytest.mark.parametrize("critical, hours", [(1, HOURS / 2), (None, 0)])
def test_minimum_output_holds_on_the_days_marked(solve, critical, hours):
    results = solve(
        plant(), plant("Dear", VOM=10, MinLimitShare=0.3), settings={"mingen_constraints": 1}, critical=critical
    )
    assert results.npv == close(30 * 10 * hours)


@pytest.mark.parametrize("most", [70, 0])
def test_the_most_that_is_built_in_all(solve, most):
    results = solve(plant(Status=3, StYr=2030, Capex=1, Life=20, BuildLimitperYear=100, MaxTotalBuild=most))
    assert results.npv == close(most * 1e6 * annuity(20) + (100 - most) * HOURS * VOLL)


def test_the_fixed_om_of_a_storage_unit_is_per_mw(solve):
    results = solve(
        plant(),
        plant("Battery", Type=3, Capacity=10),
        settings={"includeStorage": 1},
        FuelTechnologies=[*tiny()["FuelTechnologies"], ["STORAGE", 3, "NO", "NO"]],
        Storage=[
            [None, "LinkedPlant", "Capacity", "Capex", "VOM", "FixedOM", "Efficiency", "Life"],
            ["Battery", None, 40, 0, 0, 700, 0.9, 15],
        ],
    )
    assert results.npv == close(10 * 700)


@pytest.mark.slow
@pytest.mark.parametrize("given, credit", [(1, 0.1), (0, (0.5 + 0.3) / 2)])
def test_profiles_go_by_fuel_and_credits_may_be_given(solve, given, credit):
    reserve = {"planning_reserve_constraints": 1, "system_reserve_margin": 0.2, "ReserveVoLL": 5000}
    results = solve(
        plant("Farm", Type=PV, fuel1=SUN, CapacityCredit=0.1),
        settings=reserve | {"VRECapacityCredits": given},
        REProfile=[[None] * 4 + ["t09", "t10"], *(["North", "Sun", "Q1", day, 0.5, 0.3] for day in ("d1", "d2"))],
    )
    assert results.npv == close(60 * HOURS * VOLL + (120 - 100 * credit) * 5000)


@pytest.mark.slow
@pytest.mark.parametrize("joined, limit, sent", [(1, 40, 40), (None, 40, 0), (1, 0, 0)])
def test_power_flows_where_the_topology_and_the_years_limit_allow(solve, joined, limit, sent):
    results = solve(
        plant(Zone=2),
        years=(2030, 2031),
        settings={"interconMode": 1},
        Topology=[[None, "North", "South"], ["North", None, 1], ["South", joined]],
        TransferLimit=[[None] * 3 + [2030, 2031], ["South", "North", "Q1", 0, limit]],
    )
    assert results.npv == close((200 - sent) * HOURS * VOLL)


@pytest.mark.parametrize("write, name", [(save, "tiny.xlsx"), (save, "tiny.xlsm"), (save_binary, "tiny.xlsb")])
@pytest.mark.parametrize(
    "cells, cell, words",
    [({"VOM": "#REF!"}, "O2", "#REF!"), ({"Zone": "#REF!"}, "D2", "#REF!"), ({"Type": 9}, "F2", "not a code")],
)
def test_a_bad_cell_is_refused_by_its_address(tmp_path, write, name, cells, cell, words):
    errors = [
        problem for problem in epm.check(write(tiny(plant(**cells)), tmp_path / name)) if problem.level == "error"
    ]
    assert [(error.sheet, error.cell, words in error.message) for error in errors] == [("GenData", cell, True)]


def test_a_lost_sheet_a_lost_header_and_a_damaged_file_are_reported(tmp_path):
    sheets = tiny(plant(), FuelPrices=[["Alba", "Gas", 8]])
    assert "FuelPrices: No row holds" in str(epm.check(save(sheets, tmp_path / "a.xlsx"))[0])
    del sheets["Duration"]
    assert "lacks Duration" in str(epm.check(save(sheets, tmp_path / "b.xlsx"))[0])
    (tmp_path / "c.xlsb").write_text("no workbook")
    assert "not a readable workbook" in str(epm.check(tmp_path / "c.xlsb")[0])


def test_a_sheet_with_data_that_is_not_modelled_is_a_warning(tmp_path):
    problems = epm.check(save(tiny(plant(), HydroVariation=[["Gas", 1.2]], Reservoirs=[[5]]), tmp_path / "tiny.xlsx"))
    assert any(problem.level == "warning" and "HydroVariation, Reservoirs" in str(problem) for problem in problems)


def test_a_sheet_that_is_switched_off_is_a_warning_if_it_holds_figures(tmp_path):
    sheets = tiny(plant(), FuelLimit=[[None, None, 2030], ["Alba", "Gas", 4]], EnergyEfficiency=[[None, 2030]])
    (reported,) = (str(each) for each in epm.check(save(sheets, tmp_path / "tiny.xlsx")) if each.sheet == "Unused data")
    assert ("sheet FuelLimit" in reported, "EnergyEfficiency" in reported) == (True, False)


@pytest.fixture
def template(studies):
    return studies / "workbook_v8_5.xlsx"


def rows_of(path):
    return {sheet.title: [list(row) for row in sheet.values] for sheet in openpyxl.load_workbook(path, data_only=True)}


def switched(template, path, **values):
    sheets = rows_of(template)
    for row in sheets["Settings1"]:
        row[2] = values.get(row[1], row[2])
    return save(sheets, path)


@pytest.mark.slow
def test_the_template_solves_directly_and_through_an_import(template, tmp_path, monkeypatch):
    relaxed = epm.solve(template, variant="lp")
    monkeypatch.setattr(TUNING, "lifting_rows", 0)  # the causes of its shortfalls are slow to test, and once is enough
    again = epm.solve(epm.import_study(template, tmp_path / "case.xlsx"), variant="lp")
    whole = epm.solve(template, variant="mip-build", gap=0.02)
    assert [(results.status, results.audit) for results in (relaxed, again, whole)] == [("optimal", "passed")] * 3
    assert again.npv == pytest.approx(relaxed.npv, rel=1e-9)
    assert whole.npv >= relaxed.npv


@pytest.mark.slow
@pytest.mark.parametrize("corrected", [False, True])
def test_the_template_is_imported_whole(template, tmp_path, corrected):
    sheets = imported(template, to=tmp_path / "case.xlsx", corrected=corrected)
    assert not [problem for problem in epm.check(tmp_path / "case.xlsx") if problem.level == "error"]
    held = {name: {cell for row in rows for cell in row} for name, rows in sheets.items()}
    assert "CSP_North" in held["Solar thermal"]
    assert {"SolarPV2_Cand_South", "SolarPV3_Cand_South"} <= held["Storage"]
    assert {"AE", "PEM", "SOE", "AE2"} <= held["Converters"]
    assert "Hydrogen" in held["Carrier demand"]
    # Its retrofit switch is off, so the pairs are there, and do not apply.
    assert "CCGT_NorthCCS" in held["Plants"] & held["Retrofits"]
    assert "no" in held["Retrofits"] and "yes" not in held["Retrofits"]
    assert any("CCGT_NorthCCS replaces CCGT_North" in str(cell) for cell in held["Import notes"])
    reported = [name for row in sheets["Import notes"] if row[1] == "Sheets" for name in row[3].split(", ")]
    assert sorted(reported) == sorted(openpyxl.load_workbook(template, read_only=True).sheetnames)


@pytest.mark.slow
def test_the_template_as_excel_saved_it_is_imported_like_its_values(template, tmp_path):
    real, copy = (imported(path, to=tmp_path / f"{path.stem}.xlsx") for path in (template.with_name(REAL), template))
    for sheets in (real, copy):
        del sheets["Import notes"]
        sheets["Settings"] = [row for row in sheets["Settings"] if row[0] != "Name"]
    assert real == copy


@pytest.mark.slow
def test_the_template_with_its_retrofits_switched_on(template, tmp_path, monkeypatch):
    monkeypatch.setattr(TUNING, "lifting_rows", 0)
    source = switched(template, tmp_path / "on.xlsx", IncludeDecomCom=1)
    pairs = {row[:2] for row in imported(source, to=tmp_path / "case.xlsx")["Retrofits"]}
    assert {("CCGT_NorthCCS", "CCGT_North"), ("Coal_SouthCCS", "Coal_South")} <= pairs
    results = epm.solve(source, variant="lp")
    assert (results.status, results.audit) == ("optimal", "passed")
    assert all(
        new + old <= 100 + 1e-5
        for new, old in zip(yearly(results, "CCGT_NorthCCS"), yearly(results, "CCGT_North"), strict=True)
    )


@pytest.mark.slow
def test_a_drifted_copy_and_a_binary_copy_read_the_same(template, tmp_path):
    others = ("system_co2_constraints", "zonal_co2_constraints", "zonal_spinning_reserve_constraints", "includeEE")
    switches = dict.fromkeys((*others, "Captraj", "pAllowHighTransfer", "IncludeDecomCom"), 1)
    sheets = rows_of(switched(template, tmp_path / "study.xlsx", **switches))
    drifted = {}
    for name, rows in sheets.items():
        moved = [[None, *row[:1], None, *row[1:4], None, *row[4:]] for row in rows]
        drifted[name] = [["Checked in May"], [], *moved[:7], [], *moved[7:]]
    (tmp_path / "drifted").mkdir()
    copies = save(drifted, tmp_path / "drifted" / "study.xlsx"), save_binary(sheets, tmp_path / "study.xlsb")
    expected = imported(tmp_path / "study.xlsx", to=tmp_path / "case.xlsx")
    assert len(expected["CO2 caps"]) == len(expected["Spinning reserve"]) == len(expected["Carbon price"]) + 1
    # The template's one row with no name, Storage!A7, has drifted by a column and two rows.
    notes = [(*row[:3], "B9") if row[1::2] == ("Storage", "A7") else row for row in expected["Import notes"]]
    assert imported(copies[0], to=tmp_path / "case0.xlsx") == expected | {"Import notes": notes}
    assert imported(copies[1], to=tmp_path / "case1.xlsx") == expected


@pytest.mark.slow
@pytest.mark.parametrize(
    ("edits", "words"),
    [
        ({}, "Generator Data and GenData"),
        ({"LoadDefinition!A14": 2026}, "no price in some model years"),
        ({"Retrofit!B6": "CCGT_Nrth"}, "under no known name"),
        ({"Settings1!C19": 0}, "can run day and night"),
        ({"CSP!H7": 0}, "taken for a blank"),
        ({"GenData!A20": "StoragePV2_Cand_South"}, "has storage of this name too"),
    ],
)
def test_edits_that_would_be_lost_are_reported(template, tmp_path, edits, words):
    book = openpyxl.load_workbook(template)
    for place, value in edits.items():
        sheet, cell = place.split("!")
        book[sheet][cell] = value
    book.save(tmp_path / "edited.xlsx")
    assert any(words in str(problem) for problem in epm.check(tmp_path / "edited.xlsx") if problem.level != "note")

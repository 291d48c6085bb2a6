"""An input mistake in a World Bank study draws a warning that says what follows from it."""

import pytest
from old_layouts import beta
from v9 import TWO_COUNTRIES, notes, plant, write

import epm
from epm.cli.common import print_problems

RESERVE = {"fApplyPlanningReserveConstraint": 1}
DEMAND = ["z,q,d,y,t1", "North,Q1,d1,2030,100"]
MARKET = {
    "settings": {"fEnableExternalExchange": 1},
    "zext": ["zext", "Isle"],
    "pExtTransferLimit": ["z,zext,q,way,2030", "North,Isle,Q1,Import,20"],
}


def warnings(folder):
    return "\n".join(str(problem) for problem in epm.check(folder) if problem.level == "warning")


@pytest.mark.parametrize(
    "study, reported",
    [
        ({"pFuelPrice": ["c,fuel,2030", "Alba,Gas,5", "Mars,Gas,4"]}, "mistyped: Mars (in pFuelPrice)"),
        ({"pTransferLimit": ["a,b,q,2030", "North,South,Wet,5"], "zones": TWO_COUNTRIES}, "Wet (in pTransferLimit)"),
        ({"pFuelPrice": ["c,fuel,2030", "Alba,Gas,5", "Alba,Koal,4"]}, "dropped: Koal (in pFuelPrice)"),
        ({"pFuelPrice": ["c,fuel,2030", "Alba,Gas,5", ",Coal,4"]}, "dropped: (blank) (in pFuelPrice)"),
        ({"pDemandData": [*DEMAND, "North,Q1,dl,2030,9"]}, "dropped: dl (in pDemandData)"),
        ({"pDemandData": [*DEMAND, "North,Q1,d1,203O,9"]}, "dropped: 203O (in pDemandData)"),
        ({"pDemandData": [*DEMAND, "North,Q1,d1,2300,9", "North,Q1,d1,2301,9"]}, "rows 2300-2301 (not model years)"),
        (
            {"pHours": ["q,d,t1", "Q1,d1,8000", "Q1,d2,760"]},
            "no row for these days. There is no demand then. North Q1 d2",
        ),
        ({"zones": TWO_COUNTRIES}, "have no demand. South"),
        ({"settings": RESERVE, "pPlanningReserveMargin": ["Alba,0.2"]}, "header above it: Alba"),
        ({"settings": RESERVE, "pPlanningReserveMargin": ["c,value", "Alba,15"]}, "15 is taken as 1,500 %"),
        ({"settings": {"includeStorage": 0}}, "fEnableStorage = 1 over includeStorage = 0"),
        (
            MARKET | {"pTradePrice": ["zext,q,d,y,t01", "Isle,Q1,d1,2030,40"]},
            "t1 of pHours. External trade is closed",
        ),
    ],
)
def test_an_input_mistake_draws_a_warning(tmp_path, study, reported):
    assert reported in warnings(write(tmp_path, plant("Gas"), **study))


def test_the_price_of_a_listed_fuel_that_no_plant_burns_is_no_mistake(tmp_path):
    assert "Coal" not in warnings(write(tmp_path, plant("Gas"), pFuelPrice=["c,f,2030", "Alba,Gas,5", "Alba,Coal,2"]))


@pytest.mark.parametrize("zone, is_warned", [("North", False), ("South", True)])
def test_a_zone_with_lines_and_no_plants_needs_no_demand(tmp_path, zone, is_warned):
    limits = ["from,to,q,2030", "South,North,Q1,30"]
    folder = write(tmp_path, plant("Gas", zone), zones=TWO_COUNTRIES, pTransferLimit=limits)
    assert ("no demand" in warnings(folder)) == is_warned


def test_a_year_that_is_not_filled_is_warned_of(tmp_path):
    limits = ["from,to,q,2030,2032", "North,South,Q1,30,30"]
    folder = beta(tmp_path, plant("Gas"), years=(2030, 2031, 2032), zones=TWO_COUNTRIES, pTransferLimit=limits)
    assert "no value for 2031. The line is closed then. North South Q1" in warnings(folder)


@pytest.mark.slow
def test_a_scenario_that_is_left_out_is_reported(tmp_path):
    folder = write(tmp_path, plant("Gas"))
    (folder / "scenarios.csv").write_text("paramNames,Gone\npFuelPrice,absent.csv\n")
    reported = []
    epm.check(folder, progress=reported.append)
    assert "not read or checked" in reported[-1]
    with pytest.raises(epm.InputError, match=r"Gone is left out\. Its files are not there"):
        epm.read(folder, scenario="gone")
    epm.run(folder, store=tmp_path / "runs.duckdb", jobs=1, progress=reported.append)
    assert any("Gone is left out" in line for line in reported)


def test_a_long_list_of_files_is_cut_only_on_the_screen(tmp_path, capsys):
    folder = write(tmp_path, plant("Gas"))
    for number in range(60):
        (folder / f"spare_table_{number:02}.csv").write_text("z,value\nNorth,1\n")
    print_problems(problem for problem in epm.check(folder) if problem.sheet == "files")
    assert 400 < len(capsys.readouterr().out) < 520
    assert any("spare_table_59" in row for row in notes(folder))


def test_a_limit_that_matches_no_plant_is_warned_of(tmp_path):
    limits = ["z,tech,f,2030", "North,ST,Gas,50", "North,ST,Peat,50"]
    folder = write(tmp_path, plant("Gas"), settings={"fApplyGenerationPhaseout": 1}, pMaxGenerationByFuel=limits)
    assert "dropped: North ST Peat (in pMaxGenerationByFuel)" in warnings(folder)

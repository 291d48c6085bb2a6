"""The rules of the Southern Africa branch: its two set-ups, and the additions of its autumn version."""

import pytest
from quick_imports import solve, solved, warnings
from v9 import (
    HOURS,
    ONE_COUNTRY,
    TWO_COUNTRIES,
    VOLL,
    annuity,
    candidate,
    close,
    mean_output,
    plain_and_corrected,
    plant,
    solve_folder,
    write,
    yearly,
)

pytestmark = pytest.mark.slow

SIGN = {"pCountryBuildLimitY": ["c,2030"]}
AUTUMN = {"pTransferOutage": ["from,to,q,2030"]}
YEARS = (2030, 2031, 2032)
PROJECTS = "from,to,EarliestEntry,MaximumNumOfLines,CapacityPerLine,CostPerLine,Life,Status"
TWO_WAY = "southern-africa-two-way"


@plain_and_corrected("last", 90, 0)
def test_the_cap_on_generation_is_in_mw_for_existing_plants_in_every_step(tmp_path, corrected, last):
    """Demand is 40 and 140 MW. The new plant is outside the cap, but costs more."""
    results = solve(
        tmp_path,
        plant("Old", Capacity=80),
        plant("Older", Capacity=80),
        candidate("New", Status=2, Capacity=200, VOM=1),
        demand=[40, 140],
        years=YEARS,
        corrected=corrected,
        settings={"fApplyGenerationPhaseout": 1},
        pMaxGenerationByFuel=["z,tech,f,2030,2031,2032", "North,ST,Gas,60,,0"],
        **SIGN,
    )
    assert mean_output(results, "New") == close([(140 - 60) / 2, 0, 90 - last])


def floored(tmp_path):
    """The tables are at their usual paths, and not routed."""
    folder = write(
        tmp_path,
        plant("Gas"),
        plant("Coal", fuel="Coal", Capacity=20, VOM=5),
        plant("Far coal", "South", fuel="Coal", VOM=7),
        plant("Heat", tech="Geothermal", VOM=-1),
        zones=ONE_COUNTRY,
        years=YEARS,
        pTransferLimit=["from,to,q,2030", "South,North,Q1,100"],
        **SIGN,
    )
    (folder / "constraint").mkdir()
    (folder / "constraint/pMinGenerationByFuel.csv").write_text(f"c,t,f,2030,2031,2032\nAlba,ST,Coal,{30 * HOURS},,")
    (folder / "constraint/pMaxShareGenerationByTech.csv").write_text("z,t,2030,2031,2032\nNorth,Geothermal,0.4,0,")
    return folder


def test_floors_are_in_mwh_and_shares_are_of_demand(tmp_path):
    results = solve_folder(folder := floored(tmp_path))
    assert mean_output(results, "Coal") == close([20, 0, 0])
    assert mean_output(results, "Far coal") == close([10, 0, 0])
    assert mean_output(results, "Heat") == close([40, 0, 100])
    assert f"generation hold. With --dialect {TWO_WAY}: The floors" in warnings(folder)


def test_the_other_set_up_reads_neither_and_says_so(tmp_path):
    folder = floored(tmp_path)
    assert mean_output(solved(folder, dialect=TWO_WAY), "Heat") == close([100, 100, 100])
    assert "pMinGenByFuel: This set-up of the program does not read" in warnings(folder, dialect=TWO_WAY)


def test_a_route_with_the_name_of_the_floors_file_has_no_effect(tmp_path):
    floor = ["c,t,f,2030", "Alba,ST,Coal,1000"]
    folder = write(tmp_path, plant("Gas"), plant("Coal", fuel="Coal", VOM=5), pMinGenerationByFuel=floor, **SIGN)
    assert solved(folder).npv == close(0)
    assert "A table of this name has no effect" in warnings(folder)


def test_net_imports_are_capped_before_losses(tmp_path):
    """North may take 30 MW more than the 10 that it sends on to East."""
    results = solve(
        tmp_path,
        plant("Home", Capacity=200, VOM=10),
        plant("Remote", "South"),
        zones=TWO_COUNTRIES | {"East": "Cora"},
        demand={"North": [100], "East": [10]},
        years=YEARS,
        pTransferLimit=["from,to,q,2030", "South,North,Q1,90", "North,East,Q1,90"],
        pLossFactorInternal=["from,to,2030,2031,2032", "South,North,0.1,0.1,0.1"],
        pMaxAnnualInternalTradeShare=["y,Alba,Bora", "2030,0.3,0.1", "2031,0,", "2032,,"],
    )
    assert mean_output(results, "Remote") == close([40, 90, 90])


def building(tmp_path, *plants, switch=1):
    return solve(
        tmp_path,
        *plants,
        years=(2030, 2033, 2034),
        settings={"fApplyCapacityExpansionLimit": switch},
        pCountryBuildLimitY=["c,2030,2033,2034", "Alba,10,5,0"],
        pVREProfile=["z,tech,q,d,t1", "North,PV,Q1,d1,1", "North,ROR,Q1,d1,1"],
    )


@pytest.mark.parametrize("switch, sun", [(1, [10, 25, 70]), (0, [70, 70, 70])])
def test_a_country_builds_its_limit_times_the_weight_of_sun_and_wind(tmp_path, switch, sun):
    others = candidate("River", tech="ROR", Capacity=20, Capex=0.5), candidate("Gas", Capacity=10, Capex=0.5)
    assert yearly(building(tmp_path, candidate("Sun", tech="PV"), *others, switch=switch), "Sun") == close(sun)


def test_each_mw_over_the_build_limit_costs_a_billion_a_year(tmp_path):
    results = building(tmp_path, plant("Gas"), candidate("Sun", tech="PV", Status=2, StYr=2033, Capacity=17, Capex=0))
    assert results.npv == close((17 - 3 * 5) * 1e9 * 3)


def remote(tmp_path, *plants, **study):
    return write(tmp_path, plant("Remote", "South", Capacity=500), *plants, zones=TWO_COUNTRIES, **study)


def test_one_value_is_held_flat_and_a_zero_stays(tmp_path):
    for limits, sent in ((",40,", [40, 40, 40]), ("0,40,0", [0, 40, 0])):
        rows = ["from,to,q,2030,2031,2032", f"South,North,Q1,{limits}"]
        assert mean_output(solved(remote(tmp_path, years=YEARS, pTransferLimit=rows, **SIGN)), "Remote") == close(sent)


def test_a_loss_of_zero_stays(tmp_path):
    losses = ["from,to,2030,2031", "South,North,0.2,0.2", "North,South,0,"]
    limit = ["from,to,q,2030", "South,North,Q1,200"]
    folder = remote(tmp_path, years=YEARS[:2], pTransferLimit=limit, pLossFactorInternal=losses, **SIGN)
    assert mean_output(solved(folder), "Remote") == close([100, 125])


def test_a_link_exists_both_ways_in_the_other_set_up(tmp_path):
    one_way = ["from,to,q,2030", "North,South,Q1,5"]
    folder = remote(tmp_path, settings={"fRemoveInternalTransferLimit": 1}, pTransferLimit=one_way, **SIGN)
    assert solved(folder).npv == close(100 * HOURS * VOLL)
    assert solved(folder, dialect=TWO_WAY).npv == close(0)
    assert f"With --dialect {TWO_WAY}: A link exists both ways" in warnings(folder)


def test_the_set_up_is_in_doubt_only_where_it_matters(tmp_path):
    assert "--dialect" not in warnings(remote(tmp_path, pTransferLimit=["from,to,q,2030", "South,North,Q1,5"], **SIGN))
    store = candidate("Cells", tech="Storage", CapacityMWh=400, Efficiency=0.9)
    assert f"With --dialect {TWO_WAY}: The energy of new storage" in warnings(
        remote(tmp_path, pStorageDataInput=[store], **SIGN)
    )


def test_each_row_is_a_project_with_its_own_entry_and_life(tmp_path):
    projects = [PROJECTS, "South,North,2030,2,10,3,20,2", "South,North,2031,1,30,8,40,3", "North,South,2031,1,5,1,10,3"]
    folder = remote(
        tmp_path, years=YEARS[:2], settings={"fAllowTransferExpansion": 1}, pNewTransmission=projects, **AUTUMN
    )
    lines = 2 * 6e6 * annuity(20) + 8e6 * annuity(40) + 1e6 * annuity(10)
    assert solved(folder).npv == close(lines + (80 + 45) * HOURS * VOLL)


def test_an_outage_lowers_old_and_new_lines_but_not_the_planning_reserve(tmp_path):
    reserve = {"fApplyPlanningReserveConstraint": 1, "fCountIntercoForReserves": 1, "ReserveVoLL": 1e6}
    folder = remote(
        tmp_path,
        years=YEARS[:2],
        seasons={"Q1": 1000, "Q2": 3000},
        settings={"fAllowTransferExpansion": 1} | reserve,
        pPlanningReserveMargin=["c,margin", "Alba,0.1"],
        pTransferLimit=["from,to,q,2030", "South,North,Q1,40", "South,North,Q2,40"],
        pNewTransmission=[PROJECTS, "South,North,2030,1,20,0,20,2"],
        pTransferOutage=["from,to,q,2030,2031", "South,North,Q1,0.25,", "North,South,Q2,1,1"],
    )
    assert solve_folder(folder).npv == close((2 * 40 * 4000 + 15 * 1000) * VOLL + 2 * (110 - 60) * 1e6)


@plain_and_corrected("between", 100, 50)
def test_a_model_year_with_no_column_is_named(tmp_path, corrected, between):
    caps = {"pMaxGenerationByFuel": ["z,tech,f,2030,2032", "North,ST,Gas,60,40"]}
    folder = write(tmp_path, plant("Gas"), years=YEARS, settings={"fApplyGenerationPhaseout": 1}, **caps | SIGN)
    assert mean_output(solved(folder, corrected=corrected), "Gas") == close([60, between, 40])
    assert "These years count as blank: 2031" in warnings(folder)


@pytest.mark.parametrize("dialect, stored", [("southern-africa", [0, 40, 100]), (TWO_WAY, [0, 100, 100])])
def test_a_committed_storage_unit_starts_with_its_power_as_energy_and_may_grow(tmp_path, dialect, stored):
    """It can store free sun for three steps, up to 100 MWh, and saves gas with it in the next three."""
    store = candidate("Cells", tech="Storage", Status=2, StYr=2031, Capacity=40, CapacityMWh=100, Efficiency=1)
    folder = write(
        tmp_path,
        plant("Sun", tech="PV"),
        plant("Gas", VOM=50),
        years=YEARS,
        demand=[0, 0, 0, 100, 100, 100],
        pVREProfile=["z,tech,q,d,t1,t2,t3,t4,t5,t6", "North,PV,Q1,d1,1,1,1,0,0,0"],
        pStorageDataInput=[store | {"CapexMWh": 1}],
        **SIGN,
    )
    assert mean_output(solved(folder, dialect=dialect), "Gas") == close([(300 - energy) / 6 for energy in stored])

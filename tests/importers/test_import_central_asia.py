"""The rules of the Central Asia branch. Demand is 100 MW in North, and a MW of reserve that is missed costs $1."""

import pytest
from quick_imports import solve, solved, warnings
from v9 import (
    HOURS,
    ONE_COUNTRY,
    TWO_COUNTRIES,
    VOLL,
    close,
    mean_output,
    plain_and_corrected,
    plant,
    solve_folder,
    write,
)

pytestmark = pytest.mark.slow

SIGN = {"pHistoricalTradeFlag": ["from,to,flag"]}
THREE_ZONES = TWO_COUNTRIES | {"East": "Cora"}


def reserve(tmp_path, *plants, margins=("North,0.5",), flags=("Q1,1",), settings=None, **study):
    """Returns the cost of a study in which North has 100 MW of its own, and power is free."""
    return solve(
        tmp_path,
        plant("Home"),
        *plants,
        settings={"fApplyZonalPlanningReserve": 1, "ReserveVoLL": 1} | (settings or {}),
        pPlanningReserveMarginZone=["z,margin", *margins],
        pReserveSeasonFlag=["q,flag", *flags],
        **study,
    ).npv


def limits(*rows):
    return {"pTransferLimit": ["from,to,q,2030", *rows]}


WIDE = limits("South,North,Q1,90", "North,South,Q1,90")


@pytest.mark.parametrize(
    "settings, missed",
    [
        ({}, 50),
        ({"fApplyZonalPlanningReserve": 0}, 0),
        ({"fEnableEnergyEfficiency": 1}, 1.5 * 80 - 100),
        ({"fApplyPlanningReserveConstraint": 1, "sReserveMarginPct": 0.07}, 50 + 7),
    ],
)
def test_a_zone_holds_a_margin_on_its_own_peak(tmp_path, settings, missed):
    factor = ["z,2030", "North,0.8"]
    assert reserve(tmp_path, settings=settings, demand=[60, 100], pEnergyEfficiencyFactor=factor) == close(missed)


@pytest.mark.parametrize(
    "rows, lent",
    [
        (("South,North,Q1,40", "North,South,Q1,25"), 25),
        (("South,North,Q1,25", "North,South,Q1,40"), 25),
        (("South,North,Q1,40",), 40),
        (("North,South,Q1,40",), 0),
    ],
)
def test_the_smaller_limit_decides_what_is_lent_with_no_losses(tmp_path, rows, lent):
    losses = ["from,to,2030", "South,North,0.3"]
    cost = reserve(tmp_path, plant("Remote", "South"), zones=TWO_COUNTRIES, pLossFactorInternal=losses, **limits(*rows))
    assert cost == close(50 - lent)


def test_a_zone_with_a_margin_lends_only_what_it_can_spare(tmp_path):
    cost = reserve(
        tmp_path,
        plant("Remote", "South", Capacity=30),
        zones=TWO_COUNTRIES,
        demand={"North": [100], "South": [10]},
        margins=("North,0.5", "South,0.2"),
        **WIDE,
    )
    assert cost == close(150 + 12 - 130)


@plain_and_corrected("lent", 50, 8)
def test_a_zone_with_no_margin_lends_what_it_lacks(tmp_path, corrected, lent):
    remote, margins = plant("Remote", "South", Capacity=8), ("North,0.5", "South,0")
    cost = reserve(tmp_path, remote, zones=TWO_COUNTRIES, margins=margins, corrected=corrected, **WIDE)
    assert cost == close(50 - lent)


def test_what_is_borrowed_is_not_passed_on(tmp_path):
    cost = reserve(
        tmp_path,
        plant("Near", "South", Capacity=6),
        plant("Far", "East", Capacity=500),
        zones=THREE_ZONES,
        demand={"North": [100], "South": [10]},
        margins=("North,0.5", "South,0.1"),
        **limits("South,North,Q1,90", "North,South,Q1,90", "East,South,Q1,90", "South,East,Q1,90"),
    )
    assert cost == close(50 - 6)


def test_new_lines_lend_nothing(tmp_path):
    projects = ["from,to,EarliestEntry,MaximumNumOfLines,CapacityPerLine,Status", "South,North,2030,1,99,2"]
    cost = reserve(
        tmp_path,
        plant("Remote", "South"),
        zones=TWO_COUNTRIES,
        settings={"fAllowTransferExpansion": 1},
        pNewTransmission=projects,
        **limits("South,North,Q1,15", "North,South,Q1,15"),
    )
    assert cost == close(50 - 15)


@pytest.mark.parametrize(
    "flags, corrected, firm",
    [
        (("Q1,1", "Q2,0"), False, 100 + 40 * 0.5 + 20 * 0.9 * 0.6 + 10 + 7),
        (("Q2,2",), False, 100 + 40 * 0.25 + 20 * 0.5 * 0.8 + 10 + 3),
        (("Q1,1", "Q2,1"), False, 200 + 40 * 0.75 + 20 * 1.4 * 0.8 + 20 + 10),
        (("Q1,1", "Q2,1"), True, 100 + 40 * 0.25 + 20 * 0.5 * 0.8 + 10 + 3),
        ((), False, 0),
    ],
)
def test_credits_and_limits_are_those_of_the_reserve_season(tmp_path, flags, corrected, firm):
    cost = reserve(
        tmp_path,
        plant("Dam", tech="ReservoirHydro", Capacity=40),
        plant("Sun", tech="PV", Capacity=20),
        plant("Remote", "South"),
        margins=("North,2",),
        flags=flags,
        corrected=corrected,
        zones=TWO_COUNTRIES,
        demand=[100, 100],
        seasons={"Q1": 4000, "Q2": 4760},
        pStorageDataInput=[plant("Cells", tech="Storage", Capacity=10, CapacityMWh=20, Efficiency=0.9)],
        pAvailability=["g,Q1,Q2", "Dam,0.5,0.25", "Sun,0.9,0.5"],
        pVREProfile=["z,tech,q,d,t1,t2", "North,PV,Q1,d1,0.1,0.6", "North,PV,Q2,d1,0.8,0.2"],
        **limits("South,North,Q1,7", "North,South,Q1,7", "South,North,Q2,3", "North,South,Q2,3"),
    )
    assert cost == close(300 - firm)


def test_a_blank_in_the_hours_is_a_step_that_does_not_exist(tmp_path):
    """The second season has one block. The 900 MW written for its other block are no peak."""
    cost = reserve(
        tmp_path,
        plant("Peaker", Capacity=20, VOM=3),
        seasons={"Q1": 1, "Q2": 1},
        steps=["t1", "t2"],
        pHours=["q,d,t1,t2", "Q1,d1,500,4000", "Q2,d1,4260,", "Q2,d2,,"],
        pDemandData=["z,q,d,y,t1,t2", "North,Q1,d1,2030,110,70", "North,Q2,d1,2030,104,900"],
    )
    assert cost == close(1.5 * 110 - 120 + 3 * (10 * 500 + 4 * 4260))


@pytest.mark.parametrize(
    "settings, near, far",
    [
        ({}, [100, 100], [0, 0]),
        ({"fApplyZonalFuelLimit": 1}, [25, 100], [75, 0]),
        ({"fApplyZonalFuelLimit": 1, "fApplyFuelConstraint": 1}, [25, 100], [25, 0]),
    ],
)
def test_fuel_is_limited_by_zone_and_by_country(tmp_path, settings, near, far):
    results = solve(
        tmp_path,
        plant("Near", HeatRate=10),
        plant("Far", "South", HeatRate=10, VOM=1),
        zones=ONE_COUNTRY,
        years=(2030, 2031),
        settings=settings,
        pFuelPrice=["c,f,2030,2031", "Alba,Gas,1,1"],
        pMaxFuellimitZone=["z,f,2030,2031", f"North,Gas,{250 * HOURS / 1e6},0"],
        pMaxFuellimit=["c,f,2030,2031", f"Alba,Gas,{500 * HOURS / 1e6},"],
        pTransferLimit=["from,to,q,2030,2031", "South,North,Q1,100,100"],
    )
    assert (mean_output(results, "Near"), mean_output(results, "Far")) == (close(near), close(far))


@pytest.mark.parametrize(
    "switch, flag, volumes, sent",
    [
        (1, 1, ["South,North,219"], [25, 25, 80]),
        (1, 1, [], [0, 0, 80]),
        (1, 0, ["South,North,219"], [80, 80, 80]),
        (0, 1, ["South,North,219"], [80, 80, 80]),
    ],
)
def test_past_trade_is_capped_before_losses_up_to_its_last_year(tmp_path, switch, flag, volumes, sent):
    results = solve(
        tmp_path,
        plant("Remote", "South"),
        zones=TWO_COUNTRIES,
        years=(2030, 2031, 2032),
        settings={"fApplyHistoricalTradeLimit": switch, "sHistoricalTradeLastYear": 2031},
        pHistoricalTradeFlag=["from,to,flag", f"South,North,{flag}"],
        pMaxAnnualTransfer=["from,to,GWh", *volumes],
        pTransferLimit=["from,to,q,2030,2032", "South,North,Q1,80,80"],
        pLossFactorInternal=["from,to,2030,2031,2032", "South,North,0.1,0.1,0.1"],
    )
    assert mean_output(results, "Remote") == close(sent)


def test_contracts_are_exact_whatever_their_switch(tmp_path):
    results = solve(
        tmp_path,
        plant("Remote", "South"),
        zones=TWO_COUNTRIES,
        settings={"fApplyContractedTrade": 2},
        pContractedTradeFlag=["from,to,q,flag", "South,North,Q1,1"],
        pContractedTradeEnergy=["from,to,q,2030", "South,North,Q1,219"],
        **WIDE | SIGN,
    )
    assert results.npv == close(75 * HOURS * VOLL)


def test_line_limits_are_filled_backwards_with_a_warning(tmp_path):
    late = ["from,to,q,2030,2031,2032", "South,North,Q1,0,20,60"]
    folder = write(
        tmp_path, plant("Remote", "South"), zones=TWO_COUNTRIES, years=(2030, 2031, 2032), pTransferLimit=late, **SIGN
    )
    assert mean_output(solved(folder), "Remote") == close([20, 20, 60])
    assert "With --dialect central-asia-main-line" in warnings(folder)
    assert mean_output(solved(folder, dialect="central-asia-main-line"), "Remote") == close([0, 20, 60])


def test_the_zonal_reserve_is_the_same_through_a_workbook(tmp_path):
    folder = write(
        tmp_path,
        plant("Home"),
        zones=TWO_COUNTRIES,
        settings={"fApplyZonalPlanningReserve": 1, "ReserveVoLL": 1},
        pPlanningReserveMarginZone=["z,margin", "North,1.5"],
        pReserveSeasonFlag=["q,flag", "Q1,1", "Q2,1"],
        seasons={"Q1": 4000, "Q2": 4760},
        **limits("South,North,Q1,15", "South,North,Q2,5"),
    )
    assert solve_folder(folder).npv == close(250 - 2 * 100 - 20)


def test_lines_that_lend_nothing_by_the_study_s_own_rule_draw_no_warning(tmp_path):
    folder = write(
        tmp_path,
        plant("Gas"),
        zones=TWO_COUNTRIES,
        settings={"fApplyZonalPlanningReserve": 1, "ReserveVoLL": 1},
        pTransferLimit=["from,to,q,2030", "South,North,Q1,30", "North,South,Q1,30"],
        pPlanningReserveMarginZone=["z,margin", "North,0.2"],
        pReserveSeasonFlag=["q,flag", "Q1,0"],
    )
    reported = warnings(folder)
    assert "No season is flagged" in reported
    assert "margin alone" not in reported

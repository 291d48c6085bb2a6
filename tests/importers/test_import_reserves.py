"""Spinning and planning reserves in a version 9 study."""

import pytest
from quick_imports import warnings
from v9 import HOURS, ONE_COUNTRY, TWO_COUNTRIES, annuity, candidate, close, plain_and_corrected, plant, solve, write

pytestmark = pytest.mark.slow

SPINNING = {"fApplyCountrySpinReserveConstraint": 1, "SpinReserveVoLL": 80}
NEED_30 = {"pSpinningReserveReqCountry": ["c,2030", "Alba,30"]}
PLANNING = {"fApplyPlanningReserveConstraint": 1, "ReserveVoLL": 5000}
MARGIN = {"pPlanningReserveMargin": ["c,value", "Alba,0.2"]}


def spinning_shortfall(results):
    """Returns the missing spinning reserve in MW, averaged over the year and summed over the years."""
    return results.costs.get("Unmet spinning reserve", 0) / 80 / HOURS


def planning_shortfall(results):
    """Returns the missing planning reserve in MW, summed over the years."""
    return results.costs.get("Unmet planning reserve", 0) / 5000


@pytest.mark.parametrize(
    "attributes, held",
    [
        pytest.param({"Capacity": 200, "ResLimShare": 0.1}, 0.1 * 200, id="its share"),
        pytest.param({"Capacity": 110, "ResLimShare": 1}, 110 - 100, id="its headroom"),
        pytest.param({"ResLimShare": 1, "OverLoadFactor": 0.05}, 0.05 * 100, id="its overload"),
        pytest.param({"Capacity": 200}, 0, id="no share"),
    ],
)
def test_the_reserve_that_a_plant_can_hold(tmp_path, attributes, held):
    results = solve(tmp_path, plant("Gas", ReserveCost=3, **attributes), settings=SPINNING, **NEED_30)
    assert results.npv == close(HOURS * (held * 3 + (30 - held) * 80))


@pytest.mark.parametrize("country, system, hourly", [(1, 0, 30 * 80), (0, 1, 45 * 3), (0, 0, 0)])
def test_reserve_abroad_serves_the_system_and_not_the_country(tmp_path, country, system, hourly):
    results = solve(
        tmp_path,
        plant("Gas"),
        plant("Spare", "South", VOM=1, ResLimShare=1, ReserveCost=3),
        zones=TWO_COUNTRIES,
        settings=SPINNING
        | {"fApplyCountrySpinReserveConstraint": country, "fApplySystemSpinReserveConstraint": system},
        pSpinningReserveReqSystem=["y,MW", "2030,45"],
        pTransferLimit=["from,to,q,2030", "South,North,Q1,500"],
        **NEED_30,
    )
    assert results.npv == close(HOURS * hourly)


@plain_and_corrected("middle", 0, (30 + 50) / 2)
def test_a_year_without_a_requirement_needs_no_reserve(tmp_path, corrected, middle):
    results = solve(
        tmp_path,
        plant("Gas"),
        years=(2030, 2031, 2032),
        settings=SPINNING,
        pSpinningReserveReqCountry=["c,2030,2031,2032", "Alba,30,,50"],
        corrected=corrected,
    )
    assert spinning_shortfall(results) == close(30 + middle + 50)


@pytest.mark.parametrize("switch", ["fApplyCountrySpinReserveConstraint", "fApplySystemSpinReserveConstraint"])
def test_forecast_error_needs_reserve_for_sun_but_not_for_rivers(tmp_path, switch):
    results = solve(
        tmp_path,
        plant("Sun", tech="PV"),
        plant("River", tech="ROR"),
        settings={switch: 1, "SpinReserveVoLL": 80, "sVREForecastErrorPct": 0.15},
        pVREProfile=["z,tech,q,d,t1", "North,PV,Q1,d1,0.6", "North,ROR,Q1,d1,0.4"],
    )
    assert spinning_shortfall(results) == close(0.15 * 60)


def test_the_reserve_limit_follows_the_profile(tmp_path):
    results = solve(
        tmp_path,
        plant("Sun", tech="PV", ResLimShare=0.2),
        demand=[10],
        settings=SPINNING,
        pVREProfile=["z,tech,q,d,t1", "North,PV,Q1,d1,0.6"],
        **NEED_30,
    )
    assert spinning_shortfall(results) == close(30 - 0.2 * 100 * 0.6)


def test_storage_holds_reserve_only_up_to_its_state_of_charge(tmp_path):
    store = plant("Battery", tech="Storage", CapacityMWh=100, Efficiency=0.5, ResLimShare=1)
    results = solve(tmp_path, plant("Gas"), store, demand=[80], settings=SPINNING, **NEED_30)
    assert spinning_shortfall(results) == close(30 - (100 - 80) * 0.5)


@pytest.mark.parametrize("switch, short", [(1, 1.2 * (80 + 30) - 100), (0, 0)])
def test_the_margin_of_a_country_is_over_its_coincident_peak(tmp_path, switch, short):
    results = solve(
        tmp_path,
        plant("Gas"),
        zones=ONE_COUNTRY,
        demand={"North": [80, 20], "South": [30, 70]},
        settings=PLANNING | {"fApplyPlanningReserveConstraint": switch},
        pAvailability=["g,Q1", "Gas,0.5"],  # which does not lower its credit
        **MARGIN,
    )
    assert planning_shortfall(results) == close(short)


@pytest.mark.parametrize("switch, short", [(1, 1.3 * (80 + 30) - 100), (0, 0)])
def test_the_margin_of_the_system(tmp_path, switch, short):
    results = solve(
        tmp_path,
        plant("Gas"),
        zones=TWO_COUNTRIES,
        demand={"North": [80, 20], "South": [30, 70]},
        settings=PLANNING | {"fApplyPlanningReserveConstraint": switch, "sReserveMarginPct": 0.3},
    )
    assert planning_shortfall(results) == close(short)


def test_a_margin_of_zero_asks_for_nothing(tmp_path):
    margin = ["c,value", "Alba,0"]
    results = solve(tmp_path, plant("Gas", Capacity=60), settings=PLANNING, pPlanningReserveMargin=margin)
    assert planning_shortfall(results) == 0


def test_capacity_is_built_for_the_margin(tmp_path):
    results = solve(tmp_path, plant("Gas"), candidate("Peaker", Capex=0.01), settings=PLANNING, **MARGIN)
    assert results.npv == close(20 * 0.01e6 * annuity(20))


@plain_and_corrected("later", 0.1, 0.3)
def test_only_the_second_column_of_the_margins_is_read(tmp_path, corrected, later):
    results = solve(
        tmp_path,
        plant("Gas"),
        years=(2030, 2031),
        settings=PLANNING,
        pPlanningReserveMargin=["c,2030,2031", "Alba,0.1,0.3"],
        corrected=corrected,
    )
    assert planning_shortfall(results) == close(100 * 0.1 + 100 * later)


@pytest.mark.parametrize("flatten, credit", [(0, 0.4 / 4 + 0.8 * 3 / 4), (1, 1)])
def test_a_river_is_credited_with_its_mean_availability(tmp_path, flatten, credit):
    results = solve(
        tmp_path,
        plant("River", tech="ROR"),
        seasons={"Q1": HOURS / 4, "Q2": HOURS * 3 / 4},
        settings=PLANNING | {"EPM_FILL_ROR_FROM_AVAILABILITY": flatten},
        pAvailability=["g,Q1,Q2", "River,0.4,0.8"],
        **MARGIN,
    )
    assert planning_shortfall(results) == close(120 - 100 * credit)


@pytest.mark.parametrize(
    "threshold, corrected, credit",
    [
        (0.1, False, (0.2 + 0.4) * (0.2 + 0.4 + 0.9) / 3),
        (0.1, True, (0.2 + 0.4) / 2),
        (None, False, 0),
        (None, True, 0.2),  # the usual window of 5 % holds only the peak
    ],
)
def test_the_credit_of_sun_comes_from_the_steps_near_the_peak_of_the_system(tmp_path, threshold, corrected, credit):
    results = solve(
        tmp_path,
        plant("Sun", tech="PV"),
        zones=TWO_COUNTRIES,
        demand={"North": [50, 50, 100], "South": [150, 135, 0]},
        settings=PLANNING | {"sPeakLoadProximityThreshold": threshold},
        pVREProfile=["z,tech,q,d,t1,t2,t3", "North,PV,Q1,d1,0.2,0.4,0.9"],
        corrected=corrected,
        **MARGIN,
    )
    assert planning_shortfall(results) == close(120 - 100 * credit)


@pytest.mark.parametrize(
    "zones, switch, counted", [(TWO_COUNTRIES, 1, (4 + 8) / 2 + 5), (TWO_COUNTRIES, 0, 0), (ONE_COUNTRY, 1, 0)]
)
def test_inbound_lines_from_abroad_count_towards_the_margin(tmp_path, zones, switch, counted):
    results = solve(
        tmp_path,
        plant("Gas"),
        zones=zones,
        seasons={"Q1": HOURS / 4, "Q2": HOURS * 3 / 4},
        settings=PLANNING | {"fCountIntercoForReserves": switch, "fAllowTransferExpansion": 1},
        pTransferLimit=["from,to,q,2030", "South,North,Q1,4", "South,North,Q2,8", "North,South,Q1,90"],
        pNewTransmission=["from,to,EarliestEntry,MaximumNumOfLines,CapacityPerLine,Status", "North,South,2030,1,5,2"],
        **MARGIN,
    )
    assert planning_shortfall(results) == close(20 - counted)


def test_lifted_limits_count_towards_the_margin_as_written(tmp_path):
    results = solve(
        tmp_path,
        plant("Gas"),
        zones=TWO_COUNTRIES,
        settings=PLANNING | {"fCountIntercoForReserves": 1, "fRemoveInternalTransferLimit": 1},
        pTransferLimit=["from,to,q,2030", "South,North,Q1,4"],
        **MARGIN,
    )
    assert planning_shortfall(results) == close(20 - 4)


@plain_and_corrected("from_lines", 0, 0.5 * 40)
def test_unused_lines_hold_no_spinning_reserve(tmp_path, corrected, from_lines):
    results = solve(
        tmp_path,
        plant("Gas"),
        zones=TWO_COUNTRIES,
        corrected=corrected,
        settings={
            "fApplyCountrySpinReserveConstraint": 1,
            "SpinReserveVoLL": 80,
            "sIntercoReserveContributionPct": 0.5,
        },
        pSpinningReserveReqCountry=["c,2030", "Alba,30"],
        pTransferLimit=["from,to,q,2030", "South,North,Q1,40"],
    )
    assert results.npv == close((30 - from_lines) * 80 * HOURS)


@pytest.mark.parametrize("switch", [0, 1, 2])
def test_the_reserve_rules_of_the_seychelles_draw_warnings(tmp_path, switch):
    folder = write(tmp_path, plant("Gas"), settings={"fApplyIntercoContingency": switch})
    reported = warnings(folder)
    assert "only while it is on" in reported
    assert ("largest units" in reported) == bool(switch)

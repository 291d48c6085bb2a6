"""What a version 9 study builds and retires, and what it pays for that."""

import pytest
from v9 import HOURS, VOLL, annuity, candidate, close, plain_and_corrected, plant, solve, yearly

pytestmark = pytest.mark.slow

THREE_YEARS = (2030, 2031, 2032)
BACKUP = plant("Backup", VOM=1)  # so cheap that nothing is built or kept by choice
ECONOMIC = {"fEnableEconomicRetirement": 1}


def test_any_other_status_leaves_a_plant_out(tmp_path):
    plants = [candidate(f"Status {status}", Status=status) for status in (0, 4, None)]
    assert solve(tmp_path, *plants).npv == close(HOURS * 100 * VOLL)


def test_nothing_exists_before_its_start_year(tmp_path):
    plants = plant("Old", StYr=2031, Capacity=30, FOMperMW=7), candidate("New", StYr=2032)
    results = solve(tmp_path, *plants, years=THREE_YEARS)
    assert results.npv == close(HOURS * (100 + 70) * VOLL + 2 * 30 * 7 + 70e6 * annuity(20))


def test_the_build_limit_grows_with_the_weight_of_the_year_up_to_the_ceiling(tmp_path):
    results = solve(tmp_path, candidate("New", BuildLimitperYear=10, Capacity=75), years=(2030, 2033, 2038))
    assert yearly(results, "New") == close([10, 10 + 3 * 10, 75])


def test_the_first_year_allows_one_year_of_building_however_early_the_start(tmp_path):
    results = solve(tmp_path, candidate("New", BuildLimitperYear=10, StYr=2020), years=(2030, 2035))
    assert yearly(results, "New") == close([10, 10 + 5 * 10])


def test_a_candidate_without_a_build_limit_is_never_built(tmp_path):
    assert solve(tmp_path, candidate("New", BuildLimitperYear=None)).npv == close(HOURS * 100 * VOLL)


@pytest.mark.parametrize("modeltype, whole, built", [("MIP", 1, 3 * 40), ("MIP", 0, 100), ("RMIP", 1, 100)])
def test_integer_builds(tmp_path, modeltype, whole, built):
    results = solve(tmp_path, candidate("New", Capacity=200, UnitSize=40, DescreteCap=whole), modeltype=modeltype)
    assert results.npv == close(built * 1e6 * annuity(20))


def test_a_committed_plant_is_built_in_full_in_its_start_year(tmp_path):
    signed = candidate("Signed", Status=2, StYr=2031, BuildLimitperYear=5, VOM=2)
    results = solve(tmp_path, BACKUP, signed, years=THREE_YEARS)
    assert results.npv == close(3 * HOURS * 100 * 1 + 2 * 100e6 * annuity(20))


@plain_and_corrected("built", 60, 100)
def test_a_plant_committed_between_model_years_is_optional_and_has_no_yearly_limit(tmp_path, corrected, built):
    signed = candidate("Signed", Status=2, StYr=2031, BuildLimitperYear=5)
    results = solve(tmp_path, signed, years=(2030, 2032), demand=[60], corrected=corrected)
    assert results.npv == close(HOURS * 60 * VOLL + 2 * built * 1e6 * annuity(20))


@plain_and_corrected("standing", [100, 100, 100], [100, 100, 0])
def test_new_plants_never_retire(tmp_path, corrected, standing):
    plants = [
        candidate(name, Status=status, Capacity=50, Life=2, RetrYr=2032) for name, status in (("Signed", 2), ("New", 3))
    ]
    trend = ["g,2030,2031,2032", "New,1,1000,1000"]  # too expensive to build again
    results = solve(tmp_path, *plants, years=THREE_YEARS, pCapexTrajectories=trend, corrected=corrected)
    assert results.npv == close(sum(mw * 1e6 * annuity(2) + HOURS * (100 - mw) * VOLL for mw in standing))


@plain_and_corrected("factor", 0, annuity(2055 - 2030))
def test_a_new_plant_without_a_life_pays_no_annuity(tmp_path, corrected, factor):
    results = solve(tmp_path, candidate("New", Life=None, RetrYr=2055), corrected=corrected)
    assert results.npv == close(100e6 * factor)


def test_existing_plants_pay_no_annuity_and_outlast_their_life(tmp_path):
    results = solve(tmp_path, plant("Old", StYr=2000, Life=20, Capex=3, FOMperMW=7))
    assert results.npv == close(100 * 7)


@plain_and_corrected("standing", [100, 100, 0], [100, 0, 0])
def test_an_existing_plant_runs_through_its_retirement_year(tmp_path, corrected, standing):
    old = plant("Old", RetrYr=2031, FOMperMW=1e5)
    assert yearly(solve(tmp_path, BACKUP, old, years=THREE_YEARS, corrected=corrected), "Old") == close(standing)


def test_economic_retirement(tmp_path):
    plants = {
        "Idle": ({}, [100, 0, 0]),
        "Started before": ({"StYr": 2029}, [100, 0, 0]),
        "Undated": ({"RetrYr": None}, [100, 0, 0]),
        "Kept": ({"Life": 99}, [100, 100, 100]),
        "Kept and dated": ({"Life": 99, "RetrYr": 2032}, [100, 100, 0]),
        "Starts inside": ({"StYr": 2031}, [0, 100, 100]),
    }
    rows = [plant(name, FOMperMW=1e5, **attributes) for name, (attributes, _) in plants.items()]
    results = solve(tmp_path, BACKUP, *rows, years=THREE_YEARS, settings=ECONOMIC)
    for name, (_, standing) in plants.items():
        assert yearly(results, name) == close(standing), name


def test_economic_retirement_keeps_what_is_needed_until_the_retirement_year(tmp_path):
    old = plant("Old", RetrYr=2032, FOMperMW=1e5)
    results = solve(tmp_path, old, years=THREE_YEARS, demand=[40], settings=ECONOMIC)
    assert results.npv == close((100 + 40) * 1e5 + HOURS * 40 * VOLL)


def test_retired_capacity_does_not_come_back(tmp_path):
    data = ["z,q,d,y,t1", "North,Q1,d1,2030,10", "North,Q1,d1,2031,10", "North,Q1,d1,2032,70"]
    results = solve(tmp_path, plant("Old", FOMperMW=1e5), years=THREE_YEARS, pDemandData=data, settings=ECONOMIC)
    assert results.npv == close((100 + 70 + 70) * 1e5)


def test_an_idle_plant_stays_without_economic_retirement(tmp_path):
    results = solve(tmp_path, plant("Old", FOMperMW=1e5), years=THREE_YEARS, demand=[40])
    assert results.npv == close(3 * 100 * 1e5)


@plain_and_corrected("later", 40, 100)
def test_a_blank_retirement_year_allows_economic_retirement(tmp_path, corrected, later):
    old = plant("Old", RetrYr=None, FOMperMW=1e5)
    results = solve(tmp_path, old, years=THREE_YEARS, demand=[40], corrected=corrected)
    assert results.npv == close((100 + 2 * later) * 1e5)


def test_nothing_is_built_with_expansion_off(tmp_path):
    results = solve(
        tmp_path,
        plant("Old", Capacity=30),
        candidate("New"),
        candidate("Signed", Status=2),
        candidate("Battery", tech="Storage", Status=2, StorageDuration=2, Efficiency=1),
        settings={"fEnableCapacityExpansion": 0},
    )
    assert results.npv == close(HOURS * 70 * VOLL)


def test_each_build_keeps_the_capex_factor_of_its_year(tmp_path):
    results = solve(
        tmp_path,
        candidate("New", BuildLimitperYear=20),
        years=THREE_YEARS,
        pCapexTrajectories=["g,2030,2031,2032", "New,0.9,0,0.5"],
    )
    capital = 20e6 * annuity(20) * (3 * 0.9 + 2 * (0.9 + 0.5) / 2 + 1 * 0.5)
    assert results.npv == close(capital + HOURS * (80 + 60 + 40) * VOLL)


def test_the_nearest_capex_trajectory_wins(tmp_path):
    results = solve(
        tmp_path,
        candidate("Own", Status=2, Capacity=10),
        candidate("Default", Status=2, Capacity=30),
        candidate("Generic", fuel="Coal", Status=2, Capacity=60),
        pCapexTrajectories=["g,2030", "Own,0.9"],
        pCapexTrajectoriesDefault=["z,tech,f,2030", "North,ST,Gas,0.7"],
        pCapexTrajectoriesGeneric=["tech,f,2030", "ST,Gas,0.2", "ST,Coal,0.5"],
    )
    assert results.npv == close((10 * 0.9 + 30 * 0.7 + 60 * 0.5) * 1e6 * annuity(20))


@plain_and_corrected("factor", 0, (0.9 + 0.5) / 2)
def test_a_generic_capex_trajectory_is_not_filled(tmp_path, corrected, factor):
    results = solve(
        tmp_path,
        candidate("Signed", Status=2, StYr=2031),
        years=THREE_YEARS,
        pCapexTrajectoriesGeneric=["tech,f,2030,2032", "ST,Gas,0.9,0.5"],
        corrected=corrected,
    )
    assert results.npv == close(HOURS * 100 * VOLL + 2 * 100e6 * factor * annuity(20))


@plain_and_corrected("built", 100, 0.01e9 / (1e6 * annuity(20) * (1 + 2 / 1.05)))
def test_the_capital_limit_is_a_million_times_too_large(tmp_path, corrected, built):
    settings = {"fApplyCapitalConstraint": 1, "sMaxCapitalInvestment": 0.01, "DR": 0.05}
    results = solve(tmp_path, candidate("New", StYr=2030), years=(2030, 2032), settings=settings, corrected=corrected)
    # A MW built in 2032 serves as much for each discounted dollar as one built in 2030, so only the cost is certain.
    assert results.npv == close((1 + 2 / 1.05) * (built * 1e6 * annuity(20) + HOURS * (100 - built) * VOLL))


@pytest.mark.parametrize("switch, built", [(1, 5e-9 * 1e9 * 1e6 / (1e6 * annuity(20))), (0, 100)])
def test_a_small_enough_capital_limit_binds_as_it_is_read(tmp_path, switch, built):
    settings = {"fApplyCapitalConstraint": switch, "sMaxCapitalInvestment": 5e-9}
    assert yearly(solve(tmp_path, candidate("New"), settings=settings), "New") == close([built])

"""Studies in version 9.0 beta, of late 2025 and in flat folders of version 8.5, with answers by arithmetic."""

import pytest
from old_layouts import beta, coded, flat, late_2025, solved, store
from v9 import HOURS, VOLL, annuity, candidate, close, plain_and_corrected, plant, solve_folder, yearly

import epm

pytestmark = pytest.mark.slow

YEARS = (2030, 2032, 2035)  # they weigh 1, 2 and 3
SUN = {"pVREProfile": ["z,tech,q,d,t1,t2", "North,PV,Q1,d1,1,0"], "demand": [0, 100]}
RESERVE = {"planning_reserve_constraints": 1, "system_reserve_margin": 0.5, "ReserveVoLL": 7000}
UNSERVED = HOURS * VOLL  # for one MW
PAID = 1e6 * annuity(20)  # for one MW


def errors(folder):
    return [problem for problem in epm.check(folder) if problem.level == "error"]


@plain_and_corrected("unserved", 10, 70)
def test_beta_takes_any_status_but_3_for_existing(tmp_path, corrected, unserved):
    plants = [plant(name, Capacity=30, Status=status) for name, status in (("A", 0), ("B", None), ("C", 1))]
    assert solved(beta(tmp_path, *plants), corrected=corrected).npv == close(unserved * UNSERVED)


@pytest.mark.parametrize(
    "trajectory, retires, years_paid",
    [(0.5, 2100, 0.5 * (2 + 3)), (0.5, 2033, 0.5 * (2 + 3)), (None, 2100, 2 + 3), (None, 2033, 2)],
)
def test_beta_builds_a_later_plant_in_full_and_charges_for_it(tmp_path, trajectory, retires, years_paid):
    later = candidate("Later", Status=2, StYr=2031, RetrYr=retires, BuildLimitperYear=1, Capacity=40)
    rows = ["g,2030,2032,2035", *[f"Later,0.9,{trajectory},0.1"] * bool(trajectory)]
    results = solved(beta(tmp_path, plant("Old"), later, years=YEARS, pCapexTrajectories=rows))
    assert yearly(results, "Later") == close([0, 40, 40 * (retires > 2035)])
    assert results.npv == close(40 * PAID * years_paid)


@pytest.mark.parametrize("default, corrected, pays", [(False, False, 1), (True, False, 0), (False, True, 0)])
def test_beta_charges_an_existing_plant_that_has_no_trajectory(tmp_path, default, corrected, pays):
    rows = ["z,tech,f,2030", *["North,ST,Gas,1"] * default]
    folder = beta(tmp_path, plant("Old", StYr=1990, Capex=1, Life=20), pCapexTrajectoriesDefault=rows)
    assert solved(folder, corrected=corrected).npv == close(pays * 100 * PAID)


@pytest.mark.parametrize("factor, years_paid", [(None, 10), (0.5, 15)])
def test_later_beta_storage_is_built_in_full_in_the_next_model_year(tmp_path, factor, years_paid):
    """It is installed in 2035 and 2040, which weigh five years each. Its units do not divide its power."""
    dates = {"StYr": 2032, "RetrYr": 2041, "DescreteCap": 1, "UnitSize": 30}
    battery = store(**dates, Capex=1, Life=20, CapacityMWh=400, CapexMWh=100, FixedOMMWh=7)
    trajectory = ["g,2035", *[f"Battery,{factor}"] * bool(factor)]
    folder = beta(tmp_path, plant("Gas"), battery, years=(2030, 2035, 2040, 2045), pCapexTrajectories=trajectory)
    capital = (100 * 1e6 + 400 * 1e5) * annuity(20) * (factor or 1)
    assert solved(folder).npv == close(capital * years_paid + 100 * 7 * 10)


def test_beta_fills_in_no_hydro_values_whatever_the_settings_say(tmp_path):
    switches = ("EPM_FILL_HYDRO_AVAILABILITY", "EPM_FILL_ROR_FROM_AVAILABILITY", "EPM_FILL_HYDRO_CAPEX")
    river, shares = plant("River", tech="ROR"), ["g,Q1", "River,0.5"]
    results = solved(beta(tmp_path, river, settings=dict.fromkeys(switches, 1), pAvailability=shares))
    assert results.npv == close(100 * HOURS * VOLL)
    assert all(switch in " ".join(results.warnings) for switch in switches)


def test_beta_fills_blanks_from_the_zones_default_and_keeps_a_zero(tmp_path):
    folder = beta(
        tmp_path,
        candidate("Gas", VOM=0, FOMperMW=None),
        pGenDataExcelDefault=["z,tech,f,VOM,FOMperMW", "North,ST,Gas,9,800"],
        pCapexTrajectories=["g,2030,2031", "Gas,,0.9"],
        pCapexTrajectoriesDefault=["z,tech,f,2030", "North,ST,Gas,0.7"],
    )
    assert solved(folder).npv == close(100 * (0.7 * PAID + 800))


@pytest.mark.parametrize("write, between", [(beta, 0), (late_2025, 100)])
def test_only_late_2025_fills_demand_between_years_and_neither_fills_prices(tmp_path, write, between):
    folder = write(
        tmp_path,
        plant("Gas", HeatRate=10, VOM=1),
        years=(2030, 2031, 2032),
        settings={"altDemand": 1},
        pDemandForecast=["z,kind,2030,2032", "North,Peak,100,100"],
        pDemandProfile=["z,q,d,t1", "North,Q1,d1,1"],
        pFuelPrice=["c,f,2030,2032", "Alba,Gas,2,4"],
    )
    assert solved(folder).npv == close(HOURS * (100 * 21 + between * 1 + 100 * 41))


@plain_and_corrected("kept", 30, 60)
def test_a_beta_storage_unit_has_its_power_among_the_generators(tmp_path, corrected, kept):
    """It starts within the study, so it gets and pays for all its energy. Its energy's own Life is not read."""
    battery = store(Capacity=30, StYr=2031, Life=20, Capex=0.2, VOM=1)
    rows = ["gen,Linked plant,CapacityMWh,CapexMWh,VOMMWh,FixedOMMWh,Efficiency,Life", "Battery,,60,150,2,700,0.8,5"]
    folder = beta(tmp_path, plant("Sun", tech="PV"), battery, years=(2030, 2031), pStorDataExcel=rows, **SUN)
    capital = (30 * 0.2e6 + 60 * 150e3) * annuity(20)
    running = HOURS / 2 * ((200 - 24) * VOLL + 24 * 3)
    assert solve_folder(folder, corrected=corrected).npv == close(running + capital + kept * 700)


@pytest.mark.parametrize("availability, made", [(0.6, (80, 20)), (0.45, (70, 20))])
def test_beta_availability_only_caps_the_energy_of_a_profile(tmp_path, availability, made):
    folder = beta(
        tmp_path,
        plant("Sun", tech="PV"),
        demand=[100, 100],
        settings={"costcurtail": 3},
        pVREProfile=["z,tech,q,d,t1,t2", "North,PV,Q1,d1,0.8,0.2"],
        pAvailability=["g,Q1", f"Sun,{availability}"],
    )
    assert solve_folder(folder).npv == close(HOURS / 2 * ((200 - sum(made)) * VOLL + (100 - sum(made)) * 3))


def test_a_profile_whose_energy_is_capped_holds_reserve_by_its_own_values(tmp_path):
    folder = beta(
        tmp_path,
        plant("River", tech="ROR", ResLimShare=0.25),
        settings={"system_spinning_reserve_constraints": 1, "SpinReserveVoLL": 60},
        pSpinningReserveReqSystem=["Year,MW", "2030,50"],
        pVREProfile=["z,tech,q,d,t1", "North,ROR,Q1,d1,0.8"],
        pAvailability=["g,Q1", "River,0.5"],
    )
    assert solved(folder).npv == close(50 * UNSERVED + (50 - 0.25 * 80) * 60 * HOURS)


@pytest.mark.parametrize("heat_rate, cost", [(12, 36), (None, 0)])
def test_a_beta_plant_burns_the_second_fuel_that_its_code_names(tmp_path, heat_rate, cost):
    gas = plant("Gas", HeatRate=10, fuel2=2, HeatRate2=heat_rate)
    folder = beta(tmp_path, gas, pFuelPrice=["c,f,2030", "Alba,Gas,8", "Alba,Coal,3"])
    assert solved(folder).npv == pytest.approx(100 * HOURS * cost, abs=1)


def test_a_second_fuel_may_come_from_the_default_and_is_renewable_if_the_technology_is(tmp_path):
    folder = beta(
        tmp_path,
        plant("Gas", HeatRate=10),
        settings={"MinREshare": 1},
        pTechData=["Technology,Hourly Variation,RE Technology", "ST,0,1"],
        pGenDataExcelDefault=["z,tech,f,fuel2,HeatRate2", "North,ST,Gas,2,12"],
        pFuelPrice=["c,f,2030", "Alba,Gas,8", "Alba,Coal,3"],
    )
    assert solved(folder).npv == close(100 * HOURS * 12 * 3)


@pytest.mark.parametrize("settings, hours", [({}, 3000), ({"CapCreditSto": 0.5}, HOURS)])
def test_beta_minimum_output_holds_on_relevant_days_but_in_east_africa_on_all(tmp_path, settings, hours):
    folder = beta(
        tmp_path,
        plant("Free"),
        plant("Dear", VOM=10, MinLimitShare=0.3),
        settings={"mingen_constraints": 1} | settings,
        pHours=["q,d,t1", "Q1,d1,5760", "Q1,d2,3000"],
        pDemandData=["z,q,d,y,t1", "North,Q1,d1,2030,100", "North,Q1,d2,2030,100"],
        sRelevant=["d", "d2"],
    )
    assert solved(folder).npv == close(30 * 10 * hours)


@pytest.mark.parametrize("settings, of_store", [({}, 1), ({"CapCreditSto": 0.4}, 0.4)])
def test_beta_takes_given_credits_for_sun_and_wind_alone(tmp_path, settings, of_store):
    folder = beta(
        tmp_path,
        plant("Gas", CapacityCredit=0.1),
        plant("Sun", tech="PV", Capacity=50, CapacityCredit=0.2),
        plant("River", tech="ROR", Capacity=20, CapacityCredit=0.9),
        store(Capacity=10, CapacityCredit=0.1),
        settings=RESERVE | {"VRECapacityCredits": 1} | settings,
        pAvailability=["g,Q1", "Gas,1", "Sun,1", "River,0.5", "Battery,1"],
    )
    assert solved(folder).npv == close((150 - 100 - 50 * 0.2 - 20 * 0.5 - 10 * of_store) * 7000)


def test_a_bad_cell_of_a_joined_row_is_refused_in_its_own_file(tmp_path):
    folder = beta(tmp_path, plant("Gas", fuel2=44), store(Capacity="ten", Efficiency="good"))
    assert {(problem.sheet, problem.cell) for problem in errors(folder)} == {
        ("tables/pGenDataExcel.csv", "G3"),
        ("tables/pGenDataExcel.csv", "H2"),
        ("tables/pStorDataExcel.csv", "G2"),
    }


def test_an_unknown_column_of_an_old_storage_table_is_named(tmp_path):
    rows = ["gen,Linked plant,CapacityMWh,Efficiency,Leakage", "Battery,,100,1,0.2"]
    problems = epm.check(beta(tmp_path, plant("Gas"), store(), pStorDataExcel=rows))
    assert any("Leakage" in problem.message for problem in problems if problem.level == "warning")


@pytest.mark.parametrize("dialect, built, paid", [("october-2025", 40, 40), (None, 40, 0), ("december-2025", 25, 25)])
def test_a_committed_plant_in_late_2025(tmp_path, dialect, built, paid):
    committed = candidate("New", Status=2, StYr=2031, Capacity=40, BuildLimitperYear=25)
    results = solved(late_2025(tmp_path, committed, years=(2030, 2031)), dialect=dialect)
    assert results.npv == close((200 - built) * UNSERVED + paid * PAID)


def test_late_2025_has_its_own_switch_for_minimum_output_and_fixed_om_per_mwh(tmp_path):
    plants = plant("Free"), plant("Dear", VOM=10, MinLimitShare=0.3), store(Capacity=10, FixedOMMWh=700)
    folder = late_2025(tmp_path, *plants, settings={"fApplyMinGenerationConstraint": 1})
    assert solved(folder).npv == close(30 * 10 * HOURS + 100 * 700)


def test_a_half_converted_folder_has_the_old_storage_table_under_its_new_name(tmp_path):
    folder = late_2025(tmp_path, plant("Sun", tech="PV"), store(Capacity=50, Efficiency=0.8), **SUN)
    (folder / "supply").mkdir()
    (folder / "tables" / "pStorDataExcel.csv").rename(folder / "supply" / "pStorageDataInput.csv")
    assert solved(folder).npv == close((100 - 50 * 0.8) * HOURS / 2 * VOLL)


def test_a_flat_folder_has_codes_and_carbon_by_fuel_type(tmp_path):
    folder = flat(
        tmp_path,
        coded("Tanker", fuel1=2, HeatRate=10, Capacity=60),
        coded("Diesel", fuel1=4, HeatRate=12, Capacity=30),
        coded("Abroad", Zone=8),
        settings={"includeCarbonPrice": 1},
        pFuelPrice=[",,2030", "Alba,LNG,3", "Alba,Oil,5"],
        pCarbonPrice=["2029,99", "2030,20"],
    )
    assert solve_folder(folder).npv == close(HOURS * (60 * 10 * (3 + 20 * 0.05) + 30 * 12 * 5 + 10 * VOLL))


@pytest.mark.parametrize(
    "most, switch, row, factor",
    [(70, 1, "New", 0.5), (70, 1, "GT", 0.5), (70, 0, "New", 1), (None, 1, "New", 0.5)],
)
def test_a_flat_candidate_needs_a_total_and_its_trajectory_a_switch(tmp_path, most, switch, row, factor):
    new = coded("New", Status=3, Capex=1, Life=20, BuildLimitperYear=100, MaxTotalBuild=most)
    folder = flat(tmp_path, new, settings={"Captraj": switch}, pCapexTrajectory=[",2030", f"{row},0.5"])
    assert solved(folder).npv == close((most or 0) * factor * PAID + (100 - (most or 0)) * UNSERVED)


def test_a_flat_storage_unit_pays_for_its_energy_over_a_life_of_its_own(tmp_path):
    """The hours have a column of years, and the profiles one of fuels."""
    new = {"Status": 3, "Capex": 0.1, "Life": 20, "BuildLimitperYear": 100, "MaxTotalBuild": 100}
    folder = flat(
        tmp_path,
        coded("Farm", Type=2, fuel1=3, Capacity=60),
        coded("Roof", Type=2, fuel1=3),
        coded("Battery", Type=3, **new),
        pHours=[",,,t1,t2", "1,1,2029,1,1", "1,1,2030,4380,4380"],
        pDemandData=[",,,,t1,t2", "North,1,1,2030,0,100"],
        pVREProfile=[",,,,t1,t2", "North,Sun,1,1,1,0"],
        pVREgenProfile=[",,,,t1,t2", "Roof,Sun,1,1,0.1,0"],
        pStorDataExcel=[
            "Battery,Linked plant,Capacity,Capex,VOM,FixedOM,Efficiency,Life",
            "Battery,,500,200,2,700,1,8",
        ],
    )
    each_mw = 0.1e6 * annuity(20) + 200e3 * annuity(8) + 700 + 2 * 4380
    assert solved(folder).npv == close(70 * each_mw + 30 * 4380 * VOLL)


def test_one_hydro_scenario_is_read_with_a_warning_and_several_are_refused(tmp_path):
    def study(name, *weights):
        availability = [",dry,wet", ",1,1", "Dam,0.3,0.9"]
        return flat(tmp_path / name, coded("Dam"), pAvailability=availability, pProbaScenarios=["s,Value", *weights])

    results = solved(study("one", "wet,1"))
    assert results.npv == close(10 * UNSERVED)
    assert any("a program of its own" in warning for warning in results.warnings)
    (refusal,) = errors(study("two", "dry,0.5", "wet,0.5"))
    assert "a program of its own" in refusal.message


def test_daily_availability_is_reported_as_a_program_of_its_own(tmp_path):
    problems = epm.check(flat(tmp_path, coded("Dam"), pAvailabilityDaily=["g,q,d,share", "Dam,1,1,0.5"]))
    assert any("a program of its own" in problem.message for problem in problems if problem.level == "warning")


def test_a_flat_code_that_is_not_listed_is_refused_by_its_cell(tmp_path):
    (refusal,) = errors(flat(tmp_path, coded("Gas", Type=9)))
    assert (refusal.cell, refusal.message) == ("E2", "9 is not a code that pTechDataExcel lists for this column.")


@pytest.mark.parametrize(("written", "price"), [(0, 4), ("0.0", 4), (None, 3)])
def test_a_second_fuel_of_0_is_none_and_a_blank_takes_the_default(tmp_path, written, price):
    folder = beta(
        tmp_path,
        plant("Steam", HeatRate=9, fuel2=written),
        pGenDataExcelDefault=["z,t,f,fuel2,HeatRate2", "North,ST,Gas,2,9"],
        pFuelPrice=["c,f,2030", "Alba,Gas,4", "Alba,Coal,3"],
    )
    assert solved(folder).npv == close(100 * HOURS * 9 * price)


@pytest.mark.parametrize(("rate", "is_reported"), [(7, True), (9, False), (None, False)])
def test_a_second_heat_rate_for_the_first_fuel_draws_a_warning(tmp_path, rate, is_reported):
    folder = beta(tmp_path, plant("Steam", HeatRate=9, fuel2=1, HeatRate2=rate))
    assert any("their first fuel as fuel2" in str(problem) for problem in epm.read(folder).problems) == is_reported

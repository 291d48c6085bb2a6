"""Which rows of a version 9 study are storage, and the rules by which the World Bank's program reads them."""

import pytest
from old_layouts import solved
from v9 import HOURS, VOLL, annuity, candidate, close, line, plain_and_corrected, plant, solve, write

pytestmark = pytest.mark.slow

# Free power in the first step, and demand in the second.
SUN = {"pVREProfile": ["z,tech,q,d,t1,t2", "North,PV,Q1,d1,1,0"], "demand": [0, 100]}
STEP = HOURS / 2


def battery(name="Battery", tech="Storage", **attributes):
    return plant(name, tech=tech, fuel="Battery", **{"CapacityMWh": 400, "Efficiency": 1} | attributes)


def sunny(tmp_path, *stores, also=(), sun=500, **study):
    return write(tmp_path, plant("Sun", tech="PV", Capacity=sun), *also, pStorageDataInput=list(stores), **SUN | study)


@pytest.mark.parametrize(
    "corrected, listed_twice, share", [(False, False, 0.1), (False, True, 0.2), (True, False, 0.2)]
)
def test_a_storage_unit_loses_its_own_availability_unless_it_is_a_generator_too(
    tmp_path, corrected, listed_twice, share
):
    folder = sunny(
        tmp_path,
        battery(),
        also=[plant("Battery", tech="Storage")] * listed_twice,
        pAvailability=["g,Q1", "Battery,0.4"],
        pEvolutionAvailability=["g,2030", "Battery,-0.5"],
        pAvailabilityDefault=["z,tech,f,Q1", "North,Storage,Battery,0.1"],
    )
    assert solved(folder, corrected=corrected).npv == close((100 * STEP - share * 100 * HOURS) * VOLL)


def test_a_storage_unit_cannot_discharge_in_a_season_that_its_default_lacks(tmp_path):
    folder = sunny(
        tmp_path,
        battery(),
        seasons={"Q1": 6000, "Q2": 2760},
        pVREProfile=["z,tech,q,d,t1,t2", "North,PV,Q1,d1,1,0", "North,PV,Q2,d1,1,0"],
        pAvailability=["g,Q1,Q2", "Battery,1,1"],
        pAvailabilityDefault=["z,tech,f,Q1", "North,Storage,Battery,1"],
    )
    assert solved(folder).npv == close(100 * 2760 / 2 * VOLL)


def test_a_storage_unit_keeps_its_own_trajectory(tmp_path):
    new = candidate("Battery", tech="Storage", StorageDuration=1, Efficiency=1)
    folder = sunny(tmp_path, new, pCapexTrajectories=["g,2030", "Battery,0.6"])
    assert solved(folder).npv == close(0.6 * 100e6 * annuity(20))


@pytest.mark.parametrize("tech", ["Storage6H", "Flywheel"])
def test_every_row_of_the_storage_table_is_a_storage_unit_with_the_hours_that_it_gives(tmp_path, tech):
    store = battery(tech=tech, Capacity=60, CapacityMWh=None, StorageDuration=2, Efficiency=0.5)
    results = solved(sunny(tmp_path, store, pAvailabilityDefault=["z,tech,f,Q1", f"North,{tech},Battery,1"]))
    assert results.npv == close((100 - 60 * 0.5) * STEP * VOLL)
    assert any("read as storage" in warning for warning in results.warnings) == (tech == "Flywheel")


@pytest.mark.parametrize("availability, made", [(1, 80), (0.7, 70)])
def test_a_negative_overload_limits_each_step_but_not_the_season_or_the_credit(tmp_path, availability, made):
    results = solve(
        tmp_path,
        plant("Gas", OverLoadFactor=-0.2, FOMperMW=30),
        settings={"fApplyPlanningReserveConstraint": 1, "sReserveMarginPct": 0.1, "ReserveVoLL": 7000},
        pAvailability=["g,Q1", f"Gas,{availability}"],
    )
    assert results.npv == close((100 - made) * HOURS * VOLL + 10 * 7000 + 100 * 30)


def test_an_overload_of_minus_1_leaves_only_the_credit_and_the_costs(tmp_path):
    results = solve(
        tmp_path,
        plant("Idle", OverLoadFactor=-1, FOMperMW=30, ResLimShare=1),
        plant("Gas", Capacity=60, VOM=5),
        settings={"fApplyPlanningReserveConstraint": 1, "sReserveMarginPct": 0.7, "ReserveVoLL": 7000},
    )
    assert results.npv == close((40 * VOLL + 60 * 5) * HOURS + (170 - 160) * 7000 + 100 * 30)


def test_a_settings_file_may_have_the_old_names_and_then_builds(tmp_path):
    old = {"WACC": 0.1, "VOLL": VOLL, "includeCarbonPrice": 1}
    results = solve(
        tmp_path,
        candidate("Gas", HeatRate=10),
        pSettings=["Parameter,Abbreviation,Value", *(line("", *row) for row in old.items())],
        pFuelPrice=["c,f,2030", "Alba,Gas,2"],
        pCarbonPrice=["y,value", "2030,40"],
    )
    assert results.npv == close(100e6 * annuity(20) + 100 * HOURS * 10 * (2 + 0.05 * 40))
    assert not [warning for warning in results.warnings if "includeCarbonPrice" in warning]


def test_a_river_has_its_availability_as_credit_even_with_no_hourly_variation(tmp_path):
    results = solve(
        tmp_path,
        plant("River", tech="ROR", Capacity=200),
        settings={"fApplyPlanningReserveConstraint": 1, "sReserveMarginPct": 0.5, "ReserveVoLL": 7000},
        pTechFuel=["tech,fuel,HourlyVariation,RETechnology", "ROR,Water,0,1"],
        pAvailability=["g,Q1", "River,0.6"],
    )
    assert results.npv == close((150 - 200 * 0.6) * 7000)


def test_a_plant_that_retires_in_its_start_year_never_runs(tmp_path):
    assert solve(tmp_path, plant("Gas", StYr=2030, RetrYr=2030)).npv == close(100 * HOURS * VOLL)


@plain_and_corrected("served", 30, 2 * 30)
@pytest.mark.parametrize("status", [2, 3])
def test_in_southern_africa_the_figures_for_power_limit_a_new_storage_units_energy(tmp_path, corrected, served, status):
    """Two steps of sun fill it, and then two of demand empty it."""
    store = battery(Status=status, StYr=2030, Life=20, Capacity=30 if status == 2 else 99, BuildLimitperYear=30)
    folder = sunny(
        tmp_path, store, demand=[0, 0, 50, 50], pVREProfile=["z,tech,q,d,t1,t2,t3,t4", "North,PV,Q1,d1,1,1,0,0"]
    )
    results = solved(folder, corrected=corrected, dialect="southern-africa")
    assert results.npv == close((100 - served) * HOURS / 4 * VOLL)


@pytest.mark.parametrize("dialect, stored", [("southern-africa-autumn", 30), ("base", 100)])
def test_from_autumn_2026_linked_storage_units_share_their_plants_output(tmp_path, dialect, stored):
    stores = [battery(name) | {"Linked plant": "Sun"} for name in ("East", "West")]
    folder = sunny(tmp_path, *stores, sun=30, also=[plant("Other sun", tech="PV")])
    assert solved(folder, dialect=dialect).npv == close((100 - stored) * STEP * VOLL)

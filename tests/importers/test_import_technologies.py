"""CSP, hydrogen, linked storage, retrofits, second fuels and reserve from lines, in a version 9 study."""

import pytest
from v9 import (
    HOURS,
    TWO_COUNTRIES,
    VOLL,
    annuity,
    candidate,
    close,
    mean_output,
    notes,
    plain_and_corrected,
    plant,
    solve,
    write,
    yearly,
)

pytestmark = pytest.mark.slow

SUN = {"pVREProfile": ["z,tech,q,d,t1,t2", "North,CSP,Q1,d1,1,0", "North,PV,Q1,d1,1,0"]}
CSP_HEADER = "g,part,Capacity,Capex,FixedOM,Efficiency,Life"
HYDROGEN = {"fEnableH2Production": 1, "H2UnservedCost": 50}


def csp(*rows):
    return SUN | {"pCSPData": [CSP_HEADER, *rows], "pAvailability": ["g,Q1", "Tower,1"]}


@pytest.mark.parametrize("store, at_night", [(500, (200 * 0.9 - 100) * 0.8), (40, 40)])
def test_an_existing_csp_plant_stores_what_its_turbine_cannot_take(tmp_path, store, at_night):
    results = solve(
        tmp_path,
        plant("Tower", tech="CSP", fuel="Sun"),
        demand=[100, 100],
        settings={"fEnableCSP": 1},
        **csp("Tower,Thermal Field,200,,800,0.9", f"Tower,STORAGE,{store},,200,0.8"),
    )
    assert results.npv == close((100 - at_night) * HOURS / 2 * VOLL + 200 * 800 + store * 200)


@pytest.mark.parametrize("status", [2, 3], ids=["committed", "candidate"])
def test_a_new_csp_plant_sizes_its_field_and_storage_unit(tmp_path, status):
    results = solve(
        tmp_path,
        candidate("Tower", tech="CSP", fuel="Sun", Status=status),
        demand=[100, 100],
        settings={"fEnableCSP": 1},
        **csp("Tower,Thermal Field,9000,0.5,,0.9,30", "Tower,Storage,9000,60,,0.8,10"),
    )
    field = (100 + 100 / 0.8) / 0.9
    assert results.npv == close(100e6 * annuity(20) + field * 0.5e6 * annuity(30) + 100 * 60e3 * annuity(10))


def electrolyser(zone="North", **more):
    row = {"g": "Cell", "Zone": zone, "Status": 3, "StYr": 2030, "Capacity": 500, "BuildLimitperYear": 500}
    return {
        "pH2DataExcel": [row | {"HeatRate": 2.5, "Capex": 0.3, "Life": 10, "FOMperMW": 1000, "VOM": 2} | more],
        "pAvailabilityH2": ["g,Q1,Q2", "Cell,0.8,0.5"],
    }


def test_hydrogen_is_made_for_each_season_at_the_cost_of_its_electrolyser(tmp_path):
    mmbtu = 10 * HOURS / 2 * 2.5  # 10 MW through a season
    results = solve(
        tmp_path,
        plant("Steam", tech="Geothermal", Capacity=200),
        seasons={"Q1": HOURS / 2, "Q2": HOURS / 2},
        settings=HYDROGEN | {"fEnableCapexTrajectoryH2": 1},
        pExternalH2=["z,q,2030", f"North,Q2,{mmbtu}"],
        pCapexTrajectoryH2=["g,2030", "Cell,0.6"],
        **electrolyser(),
    )
    assert results.npv == close(10 / 0.5 * (0.6 * 0.3e6 * annuity(10) + 1000) + 2 * mmbtu)


@pytest.mark.parametrize("tech, zone", [("ST", "North"), ("Geothermal", "South")], ids=["not renewable", "elsewhere"])
def test_hydrogen_comes_only_from_the_zones_renewable_power(tmp_path, tech, zone):
    results = solve(
        tmp_path,
        plant("Home", Capacity=200),
        plant("Spare", zone, tech),
        zones=TWO_COUNTRIES,
        settings=HYDROGEN,
        pExternalH2=["z,q,2030", "North,Q1,1000"],
        **electrolyser(zone),
    )
    assert results.npv == close(1000 * 50)


def test_a_plant_burns_the_hydrogen_that_is_made(tmp_path):
    results = solve(
        tmp_path,
        plant("Sun", tech="PV", Capacity=500),
        plant("Turbine", fuel="H2", HeatRate=5),
        demand=[100, 100],
        settings=HYDROGEN,
        pFuelDataH2=["fuel,index", "Gas,0", "H2,1"],
        pAvailability=["g,Q1", "Turbine,1"],
        **SUN | electrolyser(Status=1, Capacity=100, FOMperMW=0),
    )
    assert mean_output(results, "Turbine") == close([100 * 2.5 / 5 / 2])
    assert results.npv == close(HOURS / 2 * (50 * VOLL + 100 * 2.5 * 2))


@pytest.mark.parametrize("linked, stored", [("Sun", 30), (None, 100)])
def test_a_linked_storage_unit_charges_only_from_its_plant(tmp_path, linked, stored):
    store = plant("Battery", tech="STOPV", fuel="Battery", CapacityMWh=400, Efficiency=0.9) | {"Linked plant": linked}
    results = solve(
        tmp_path,
        plant("Sun", tech="PV", Capacity=30),
        plant("Gas"),
        demand=[0, 200],
        pStorageDataInput=[store],
        pAvailabilityDefault=["z,tech,f,Q1", "North,STOPV,Battery,1"],
        **SUN,
    )
    assert results.npv == close((100 - 0.9 * stored) * HOURS / 2 * VOLL)


@pytest.mark.parametrize("on, built, kept", [(1, 60, 0), (0, 100, 60)])
def test_a_retrofit_takes_the_place_of_its_plant(tmp_path, on, built, kept):
    results = solve(
        tmp_path,
        plant("Old", Capacity=60, VOM=100),
        candidate("New", StYr=2031),
        plant("Spare", VOM=200),
        years=(2030, 2031),
        settings={"fEnableRetrofit": on},
        pRetrofit=["a,b", "Old,New", "New,Old"],
    )
    assert (yearly(results, "New"), yearly(results, "Old")) == (close([0, built]), close([60, kept]))


@plain_and_corrected("per_mwh", 10 * 8, 12 * 3)
def test_a_second_fuel_counts_only_when_corrected(tmp_path, corrected, per_mwh):
    results = solve(
        tmp_path,
        plant("Dual", HeatRate=10, fuel2="Coal", HeatRate2=12),
        pFuelPrice=["c,f,2030", "Alba,Gas,8", "Alba,Coal,3"],
        corrected=corrected,
    )
    assert results.npv == close(100 * HOURS * per_mwh)


def test_a_second_fuel_with_no_price_is_not_burnt_for_free(tmp_path):
    results = solve(
        tmp_path, plant("Dual", HeatRate=10, fuel2="Coal"), pFuelPrice=["c,f,2030", "Alba,Gas,8"], corrected=True
    )
    assert results.npv == close(100 * HOURS * 80)


def test_tables_that_are_switched_off_are_named_in_a_warning(tmp_path):
    folder = write(
        tmp_path, plant("Gas"), sRelevant=["d", "d1"], pCSPData=[CSP_HEADER, "A,Storage,1"], **electrolyser()
    )
    (warning,) = (note for note in notes(folder) if note.startswith("warning Unused data"))
    assert "table sRelevant; table pCSPData; table pH2DataExcel" in warning

"""How the plants and storage units of a version 9 study run."""

import pytest
from v9 import HOURS, VOLL, annuity, candidate, close, mean_output, plain_and_corrected, plant, solve, yearly

RAMPS = {"fApplyRampConstraint": 1, "CostSurplus": 5 * VOLL}
GAS = plant("Gas", VOM=10)


def battery(**attributes):
    return plant("Battery", tech="Storage", **{"Capacity": 50, "CapacityMWh": 500, "Efficiency": 1} | attributes)


def islands(tmp_path, cases, **study):
    """Solves several cases at once. Each has its plants and its demand, in a zone named after it."""
    plants = [row | {"g": f"{row['g']}: {zone}", "z": zone} for zone, (rows, _) in cases.items() for row in rows]
    demand = {zone: values for zone, (_, values) in cases.items()}
    return solve(tmp_path, *plants, zones=dict.fromkeys(cases, "Alba"), demand=demand, **study)


@pytest.mark.slow
def test_running_costs(tmp_path):
    gas = plant("Gas", Capacity=120, HeatRate=8, VOM=3, FOMperMW=20_000)
    results = solve(tmp_path, gas, pFuelPrice=["c,fuel,2030", "Alba,Gas,5"])
    energy = HOURS * 100
    assert results.costs == close({"Fuel": energy * 8 * 5, "Variable O&M": energy * 3, "Fixed O&M": 120 * 20_000})


@pytest.mark.slow
def test_overload_lifts_the_peak(tmp_path):
    results = solve(tmp_path, plant("Gas", OverLoadFactor=0.1), demand=[130, 50])
    assert results.npv == close(HOURS / 2 * (130 - 110) * VOLL)


@pytest.mark.slow
def test_overload_adds_no_energy(tmp_path):
    results = solve(tmp_path, plant("Gas", OverLoadFactor=0.1), demand=[130])
    assert results.npv == close(HOURS * (130 - 100) * VOLL)


@pytest.mark.slow
def test_availability_limits_the_energy_of_each_season_and_not_the_peak(tmp_path):
    results = solve(
        tmp_path,
        plant("Gas"),
        demand=[100, 20],
        seasons={"Q1": 2760, "Q2": 6000},
        pAvailability=["g,Q1,Q2", "Gas,0.5,0.7"],
    )
    assert results.npv == close(2760 * ((100 + 20) / 2 - 50) * VOLL)


@pytest.mark.slow
@pytest.mark.parametrize("switch, hourly", [(1, 60 * 50 + 40 * 10 + 60 * 50 + 10 * 30), (0, (100 + 50) * 10)])
def test_minimum_output_and_the_cost_of_surplus(tmp_path, switch, hourly):
    results = solve(
        tmp_path,
        GAS,
        plant("Dear", VOM=50, MinGenShareAllHours=0.6),
        demand=[100, 50],
        settings={"fApplyMinGenShareAllHours": switch, "CostSurplus": 30},
    )
    assert results.npv == close(HOURS / 2 * hourly)


@pytest.mark.slow
@pytest.mark.parametrize("switch", [1, 0])
def test_ramps(tmp_path, switch):
    cases = {  # demand, RampUpRate, RampDnRate, and the output at the peak
        "up and not round the day": ([20, 100], 0.3, 0.1, 20 + 30),
        "down": ([100, 20], 0.1, 0.4, 20 + 40),
        "a blank RampUpRate is 0": ([20, 100], None, 0.5, 20),
        "no RampDnRate": ([20, 100], 0.3, None, 100),
    }
    results = islands(
        tmp_path,
        {name: ([plant("Gas", RampUpRate=up, RampDnRate=down)], mw) for name, (mw, up, down, _) in cases.items()},
        settings=RAMPS | {"fApplyRampConstraint": switch},
    )
    for name, (*_, peak) in cases.items():
        assert mean_output(results, f"Gas: {name}") == close([(20 + (peak if switch else 100)) / 2]), name


def test_ramps_do_not_join_days(tmp_path):
    results = solve(
        tmp_path,
        plant("Gas", VOM=10, RampUpRate=0.1, RampDnRate=0.1),
        settings=RAMPS,
        pHours=["q,d,t1", "Q1,d1,4000", "Q1,d2,4760"],
        pDemandData=["z,q,d,y,t1", "North,Q1,d1,2030,10", "North,Q1,d2,2030,100"],
    )
    assert results.npv == close((4000 * 10 + 4760 * 100) * 10)


@pytest.mark.slow
@pytest.mark.parametrize(
    "up, down, switch, delivered",
    [
        pytest.param(1, 0.2, 1, 0.4 * 0.2 * 50, id="down"),
        pytest.param(None, None, 1, 0, id="blank rates hold charging level"),
        pytest.param(1, 0.2, 0, 0.4 * 50, id="switched off"),
    ],
)
def test_charging_ramps_down(tmp_path, up, down, switch, delivered):
    # To charge more in the first step, storage would have to go on charging at the peak, which loses more.
    store = battery(Efficiency=0.4, RampUpRate=up, RampDnRate=down)
    settings = RAMPS | {"fApplyRampConstraint": switch}
    results = solve(tmp_path, plant("Gas"), store, demand=[0, 200], settings=settings)
    assert results.npv == close(HOURS / 2 * (100 - delivered) * VOLL)


@pytest.mark.slow
def test_charging_ramps_up(tmp_path):
    # Power is spare only in the second step. Charging at the first peak, to charge more then, loses more.
    store = battery(Efficiency=0.2, RampUpRate=0.3, RampDnRate=1)
    results = solve(tmp_path, plant("Gas"), store, demand=[200, 0, 200], settings=RAMPS)
    assert results.npv == close(HOURS / 3 * (200 - 0.2 * 0.3 * 50) * VOLL)


def test_output_follows_the_profile_and_curtailment_has_a_cost(tmp_path):
    results = solve(
        tmp_path,
        plant("Sun", tech="PV"),
        demand=[30, 30],
        settings={"CostCurtail": 7, "CostSurplus": 100},
        pVREProfile=["z,tech,q,d,t1,t2", "North,PV,Q1,d1,1,0.25"],
        pAvailability=["g,Q1", "Sun,0.8"],
    )
    assert results.costs == close(
        {"Curtailment": HOURS / 2 * (80 - 30) * 7, "Unserved energy": HOURS / 2 * (30 - 80 * 0.25) * VOLL}
    )


@pytest.mark.slow
def test_what_a_storage_unit_can_shift(tmp_path):
    cases = {  # and the MWh that it gives back in a day
        "charges at most its power": (battery(Efficiency=0.9), 2 * 50 * 0.9),
        "loses on the way in": (battery(CapacityMWh=60, Efficiency=0.8), 60),
        "energy from its duration": (battery(CapacityMWh=None, StorageDuration=1.5), 1.5 * 50),
        "the duration wins over a larger energy": (battery(StorageDuration=1.2), 1.2 * 50),
    }
    # A running cost keeps lossless storage from charging and discharging at once.
    results = islands(
        tmp_path, {name: ([GAS, store | {"VOM": 1}], [0, 0, 200, 200, 200]) for name, (store, _) in cases.items()}
    )
    for name, (store, given) in cases.items():
        assert mean_output(results, f"Battery: {name}") == close([given / 5]), name
        assert mean_output(results, f"Gas: {name}") == close([(3 * 100 + given / store["Efficiency"]) / 5]), name


@pytest.mark.slow
def test_storage_off(tmp_path):
    results = solve(tmp_path, GAS, battery(FOMperMW=99), demand=[0, 150], settings={"fEnableStorage": 0})
    assert results.npv == close(HOURS / 2 * (100 * 10 + 50 * VOLL))


@pytest.mark.slow
@plain_and_corrected("delivered", 0, 50)
def test_a_storage_unit_starts_each_day_empty(tmp_path, corrected, delivered):
    results = solve(tmp_path, GAS, battery(), demand=[150, 0], corrected=corrected)
    assert results.npv == close(HOURS / 2 * ((100 + delivered) * 10 + (50 - delivered) * VOLL))


@pytest.mark.slow
@pytest.mark.parametrize("corrected", [False, True])
def test_a_storage_unit_carries_nothing_to_the_next_day(tmp_path, corrected):
    results = solve(
        tmp_path,
        plant("Gas"),
        battery(),
        pHours=["q,d,t1", "Q1,d1,4380", "Q1,d2,4380"],
        pDemandData=["z,q,d,y,t1", "North,Q1,d1,2030,0", "North,Q1,d2,2030,150"],
        corrected=corrected,
    )
    assert results.npv == close(4380 * 50 * VOLL)


def new_battery(**attributes):
    usual = {"Capex": 0.3, "CapexMWh": 200, "CapacityMWh": 1000, "Efficiency": 1}
    return candidate("Battery", tech="Storage", **usual | attributes)


@pytest.mark.slow
def test_the_costs_of_a_new_storage_unit(tmp_path):
    store = new_battery(FOMperMW=900, FixedOMMWh=70, VOM=2, VOMMWh=3)
    results = solve(tmp_path, plant("Gas"), demand=[0, 0, 130, 130], pStorageDataInput=[store])
    capital = (30 * 0.3e6 + 60 * 200 * 1000) * annuity(20)
    assert results.npv == close(capital + 30 * 900 + 60 * 70 + HOURS / 4 * 60 * (2 + 3))


@pytest.mark.slow
def test_the_energy_of_a_new_storage_unit(tmp_path):
    cases = {  # and the MW and MWh built to cover a gap of 30 MW
        "at least an hour of its power": (new_battery(Efficiency=0.5), 30 / 0.5, 30 / 0.5),
        "at most CapacityMWh": (new_battery(CapacityMWh=20), 20, 20),
        "its duration": (new_battery(StorageDuration=4), 30, 4 * 30),
        "its duration within CapacityMWh": (new_battery(StorageDuration=4, CapacityMWh=80), 80 / 4, 80),
        "its duration alone": (new_battery(StorageDuration=4, CapacityMWh=None), 30, 4 * 30),
        "committed in power only": (new_battery(Status=2), 100, 100),
        "committed with a duration": (new_battery(Status=2, StorageDuration=4), 100, 4 * 100),
    }
    results = islands(tmp_path, {name: ([GAS, store], [0, 130]) for name, (store, *_) in cases.items()})
    for name, (_, power, energy) in cases.items():
        assert yearly(results, f"Battery: {name}") == close([power]), name
        assert yearly(results, f"Battery: {name}", "Storage [MWh]") == close([energy]), name


@pytest.mark.slow
def test_a_capex_trajectory_scales_both_the_power_and_the_energy_of_a_storage_unit(tmp_path):
    results = solve(
        tmp_path,
        plant("Gas"),
        demand=[0, 130],
        pStorageDataInput=[new_battery(StorageDuration=2)],
        pCapexTrajectories=["g,2030", "Battery,0.6"],
    )
    assert results.npv == close(0.6 * (30 * 0.3e6 + 60 * 200 * 1000) * annuity(20))

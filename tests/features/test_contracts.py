"""Take-or-pay contracts and capacity payments are paid for the years that they cover."""

from kit import M, always, binds, case, day, near, npv, plant, solve
from small_cases import COAL, FUELS

TWO_SEASONS = day(1, 1000, season="Wet") + day(1, 1000, season="Dry")


def test_take_or_pay_fuel():
    tables = case(
        50, COAL, plant("Wind", 50, 5), time=TWO_SEASONS, fuels=FUELS, fuel_contracts=[always(1.5 * M, fuel="Coal")]
    )
    # The fuel is paid for anyway, so coal displaces wind, and a third is still left untaken.
    binds("fuel_contract", tables, 3 * M)
    assert solve(tables).costs == near({"Fuel": 2 * M, "Take-or-pay": M})


def test_take_or_pay_power_and_a_capacity_payment():
    contract = {"plant": "IPP", "last_year": 2030, "take_or_pay": 0.8, "capacity_payment": 7000}
    ipp = plant("IPP", 100, 60, fixed_om=1000, earliest_closing_year=2030)
    tables = case(50, ipp, plant("Own", 50, 20), time=TWO_SEASONS, years=(2030, 2031), power_contracts=[contract])
    # In 2030, 80 MW are paid for, of which 50 are used and kept open. In 2031 the contract is over.
    binds("power_contract", tables, 80 * 2000 * 60 + 100 * 7000 + 50 * 1000 + 50 * 2000 * 20)


def test_a_contract_is_paid_for_the_calendar_years_that_it_covers():
    contract = {"plant": "IPP", "first_year": 2030, "last_year": 2034, "capacity_payment": 1000, "take_or_pay": 0.5}
    assert npv(case(0, plant("IPP", 10, 60), years=(2026, 2030, 2035), power_contracts=[contract])) == near(
        5 * (10 * 1000 + 5 * 60)
    )

"""Demand can be shed or shifted, within its limits and at its price."""

from kit import always, binds, case, line, near, npv, solve
from small_cases import PEAKER, responding


def test_demand_that_is_shed():
    assert solve(responding("shed", share=0.1, capacity=99, price=60)).costs == near(
        {"Variable O&M": 110 * 20 + 20 * 100, "Demand response": 10 * 60}
    )


def test_demand_that_is_shifted():
    binds("load_comes_back", responding("shift", capacity=25, price=5), 135 * 20 + 5 * 100 + 25 * 5)


def test_no_more_demand_responds_than_there_is():
    programme = {"programme": "Mills", "zone": "A", "kind": "shed", "capacity": 50, "price": 7}
    binds(
        "response_within_demand",
        case({"A": 10, "B": 30}, PEAKER, lines=[line(99)], demand_response=[programme]),
        10 * 7 + 30 * 100,
    )


def test_load_that_is_shed_cannot_also_go_unserved():
    converter = {"converter": "E", "zone": "A", "status": "existing", "capacity": 100, "makes": "H2", "efficiency": 1}
    hydrogen = {
        "carriers": [{"carrier": "H2", "shortfall_price": 9000}],
        "converters": [converter],
        "carrier_demand": [always(0.1, carrier="H2", zone="A")],
    }
    assert npv(
        case(100, demand_response=[{"programme": "P", "zone": "A", "kind": "shed", "share": 1, "price": 7}], **hydrogen)
    ) == near(700 + 900_000)


def test_shed_load_is_not_served_and_debt_begins_when_it_is_given():
    results = solve(
        responding("shed", capacity=30, price=60)
        | {"years": [{"year": 2030}, {"year": 2031}], "existing_debt": [{2031: 1100}]}
    )
    assert list(results["Cost of supply"]["Cost of supply [USD/MWh]"]) == near([4000 / 110, 5100 / 110])

"""The components of a plan's cost."""

from typing import ClassVar

from epm.case.names import Name

COMPONENTS: list["CostComponent"] = []  # in the order of the results
PENALTIES: set["CostComponent"] = set()  # prices on shortfalls and surpluses, which nobody pays
SHORTAGES: set["CostComponent"] = set()  # the penalties for too little of something


class CostComponent(Name):
    """A component of the cost ledger. An optional feature declares its own, and says which one it follows."""

    _declared: ClassVar[dict[str, Name]] = {}

    def __init__(
        self,
        name: str,
        is_penalty: bool = False,
        is_shortage: bool = False,
        after: "CostComponent | None" = None,
        is_contract: bool = False,
    ) -> None:
        super().__init__(name)
        self.is_contract = is_contract  # a payment that is owed whether or not a plant runs
        COMPONENTS.insert(COMPONENTS.index(after) + 1 if after else len(COMPONENTS), self)
        if is_penalty or is_shortage:
            PENALTIES.add(self)
        if is_shortage:
            SHORTAGES.add(self)


class Cost:
    """The components of the core model."""

    CAPITAL = CostComponent("Capital")
    FIXED_OM = CostComponent("Fixed O&M")
    FUEL = CostComponent("Fuel")
    VARIABLE_OM = CostComponent("Variable O&M")
    STARTS = CostComponent("Starts")
    RAMPING = CostComponent("Ramping")
    SPILL = CostComponent("Spill")
    RESERVE = CostComponent("Spinning reserve")
    PRODUCTS = CostComponent("Reserve products")
    SUPPORT = CostComponent("Renewable support")
    CARBON = CostComponent("Carbon")
    CAPTURE = CostComponent("Carbon capture")
    EXTERNAL = CostComponent("External costs")
    RESPONSE = CostComponent("Demand response")
    LINES = CostComponent("Lines")
    WHEELING = CostComponent("Wheeling")
    IMPORTS = CostComponent("External imports")
    EXPORTS = CostComponent("External exports")
    UNSERVED = CostComponent("Unserved energy", is_shortage=True)
    SURPLUS = CostComponent("Surplus", is_penalty=True)
    CURTAILMENT = CostComponent("Curtailment", is_penalty=True)
    PLANNING_SHORTFALL = CostComponent("Unmet planning reserve", is_shortage=True)
    SPINNING_SHORTFALL = CostComponent("Unmet spinning reserve", is_shortage=True)
    PRODUCT_SHORTFALL = CostComponent("Unmet reserve products", is_shortage=True)
    BACKSTOP = CostComponent("CO2 backstop", is_shortage=True)
    RENEWABLE_SHORTFALL = CostComponent("Unmet renewable target", is_shortage=True)
    NEW_CAPACITY_MISSED = CostComponent("Missed limit on new capacity", is_shortage=True)
    CARRIER_SHORTFALL = CostComponent("Unmet carrier demand", is_shortage=True)

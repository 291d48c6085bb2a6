"""How capex becomes a yearly payment."""


def annuity_factor(rate: float, life: float) -> float:
    """Returns the capital recovery factor: the share of capex that is paid at the end of each year of the life."""
    return rate / (1 - (1 + rate) ** -life) if rate else 1 / life


def with_interest(rate: float, lead_time: int) -> float:
    """Returns one unit of capex with interest during construction, if it is spent evenly as each year starts."""
    return sum((1 + rate) ** year for year in range(1, lead_time + 1)) / lead_time if lead_time else 1.0


def salvage_share(rate: float, life: float, years_left: float) -> float:
    """Returns the salvage value of an asset's last years, discounted to its first, as a share of its capex."""
    return 1 - annuity_factor(rate, life) / annuity_factor(rate, life - years_left) if years_left else 0.0

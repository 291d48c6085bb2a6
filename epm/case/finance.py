"""How capex becomes a yearly payment."""


def annuity_factor(rate: float, life: float) -> float:
    """The share of capex that is paid at the end of each year of the life."""
    return rate / (1 - (1 + rate) ** -life) if rate else 1 / life


def with_interest(rate: float, lead_time: int) -> float:
    """What one unit of capex comes to by the start, if it is spent evenly at the start of each year of building."""
    return sum((1 + rate) ** year for year in range(1, lead_time + 1)) / lead_time if lead_time else 1.0


def salvage_share(rate: float, life: float, years_left: float) -> float:
    """The share of an asset's worth that lies in its last years, valued in its first."""
    return 1 - annuity_factor(rate, life) / annuity_factor(rate, life - years_left) if years_left else 0.0

"""Reserve products, what each area needs of them, and what a plant offers."""

from collections.abc import Mapping
from dataclasses import dataclass

from epm.case.policies import Policy
from epm.case.time import Array


@dataclass(frozen=True)
class Product:
    name: str
    is_up: bool
    activation: float  # hours
    spinning_share: float
    duration: float  # hours
    shortfall_price: float


@dataclass(frozen=True)
class Offer:
    product: Product
    share: float  # of capacity; infinite if only its physics limit it
    cost: float


@dataclass(frozen=True, eq=False, kw_only=True)
class Need(Policy):
    """`values` is its fixed part. Arrays go by period, and mappings by plant."""

    product: Product
    of_demand: Array
    of_output: Mapping[str, Array]
    of_capacity: Mapping[str, Array]
    floor: Array


@dataclass(frozen=True, eq=False, kw_only=True)
class MustRun(Policy):
    """`values` is the part that is known. The rest is a share of some plants' capacity, by period."""

    of_capacity: Mapping[str, Array]

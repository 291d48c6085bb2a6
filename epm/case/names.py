"""The names of the model's variables and constraints. Each is declared once, and an unknown one raises."""

from difflib import get_close_matches
from typing import ClassVar, NamedTuple, Self


class Name(str):
    """A declared name. It is a string, so it can be a key of the matrix's labels and a name in a model file."""

    _declared: ClassVar[dict[str, "Name"]]

    def __new__(cls, name: str, *_: object, **__: object) -> Self:
        return super().__new__(cls, name)

    def __init__(self, name: str) -> None:
        if self._declared.setdefault(name, self) is not self:
            raise ValueError(f"The name '{name}' is declared twice.")

    @classmethod
    def declared(cls) -> list[Self]:
        return [name for name in cls._declared.values() if isinstance(name, cls)]

    @classmethod
    def named(cls, name: str) -> Self:
        """Looks a name up, and raises `KeyError` if it is not declared."""
        if not isinstance(found := cls._declared.get(name), cls):
            nearest = get_close_matches(name, cls.declared(), n=1, cutoff=0)[0]
            raise KeyError(f"The model has no {cls.__name__.lower()} '{name}'. The nearest is '{nearest}'.")
        return found


class Variable(Name):
    """A family of decision variables. `symbol` is its LaTeX in the formulation."""

    _declared: ClassVar[dict[str, Name]] = {}

    def __init__(self, name: str, symbol: str, unit: str, meaning: str) -> None:
        super().__init__(name)
        self.symbol, self.unit, self.meaning = symbol, unit, meaning


class Link(Variable):
    """A linking variable: it is one and the same in the plan and in every block that names it."""


class Relaxation(NamedTuple):
    """How a planner can relax a hard constraint, if it leaves the case with no plan."""

    change: str  # a sentence with blanks: the `name` of a plant, zone or row, or only its `cells`; and the `amount`
    columns: tuple[str, ...] = ()  # the cells to change
    unit: str = "MW"
    penalty: str = ""  # the setting that would make it a soft constraint


class Constraint(Name):
    """A family of constraints that other code refers to, for its duals or to relax it.

    If it has no function of its own, a docstring directly under its declaration gives its sentence and its equation.
    """

    _declared: ClassVar[dict[str, Name]] = {}

    def __init__(self, name: str, relaxation: Relaxation | None = None) -> None:
        super().__init__(name)
        self.relaxation = relaxation


def in_words(constraint: str) -> str:
    """Writes a constraint's name for a planner, in English. The catalogues have those that can be relaxed."""
    return constraint.replace("_", " ").replace("co2", "CO2").replace("chp", "CHP")


class Bound(Constraint):
    """A limit that the model has as the bound of a variable, and never as a row."""


class Slack(Variable):
    """The amount by which a limit on a total is missed, at a penalty."""


class TotalLimit(Constraint):
    """A constraint on a total, such as a year's emissions, which a penalty can make soft."""

    def __init__(self, name: str, relaxation: Relaxation | None = None) -> None:
        super().__init__(name, relaxation)
        self.slack = Slack(f"{name}_missed", "m_k", "as its limit", "The amount by which a soft limit is missed.")

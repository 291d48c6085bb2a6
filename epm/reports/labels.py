"""Better labels for people, where a result table must keep a misleading one for programs."""

import pandas as pd

from epm.language import tr_name_noop

# To a planner, "real" is the opposite of nominal.
_BETTER = {
    "Real costs": tr_name_noop("Costs before penalties"),
    "Error of real costs": tr_name_noop("Error of costs before penalties"),
}


def relabelled(table: pd.DataFrame) -> pd.DataFrame:
    """Returns a table as the terminal, a Summary sheet or the report shows it. Users' own names are not changed."""

    def better(header: str) -> str:
        name, bracket, unit = header.partition(" [")
        return _BETTER.get(name, name) + bracket + unit

    return table.rename(columns=lambda header: better(str(header))).replace({"Figure": _BETTER})

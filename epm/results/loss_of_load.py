"""The headers of the table Loss of load, which an adequacy check fills."""

import pandas as pd

from epm.results.frames import frame

LOSS_OF_LOAD = "Loss of load"
LOLH, EENS, LOLE = "Loss of load [h/year]", "Unserved [MWh/year]", "Days with a loss [days/year]"
LOLH_BOUNDS = "Hours from [h/year]", "Hours to [h/year]"
EENS_BOUNDS = "Unserved from [MWh/year]", "Unserved to [MWh/year]"
LOLE_BOUNDS = "Days from [days/year]", "Days to [days/year]"
LOSSES = [LOLH, *LOLH_BOUNDS, EENS, *EENS_BOUNDS, "Of demand [ppm]", LOLE, *LOLE_BOUNDS]


def not_checked() -> pd.DataFrame:
    return frame([], ["Year", "Samples", *LOSSES])

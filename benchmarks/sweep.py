"""The CPU time of a 20-point sweep of three_countries, beside that of solving each point on its own.

python benchmarks/sweep.py
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from studies import write_folder

from epm.examples import EXAMPLES

SWEEP = {"Sweep": "Gas", "Label": "x", "Change": "scale", "Sheet": "Fuel prices", "Values": "0.55 to 1.5 by 0.05"}


def timed(*arguments: Any) -> tuple[float, dict[str, Any]]:
    """CPU seconds, with those of every process that the command starts. Windows does not count them."""
    before = os.times()
    printed = subprocess.run(
        [sys.executable, "-m", "epm", *map(str, arguments), "--json"], capture_output=True, check=True
    )
    after = os.times()
    seconds = after.children_user + after.children_system - before.children_user - before.children_system
    return seconds, json.loads(printed.stdout)


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        tables = {name: rows for name, rows in EXAMPLES["three_countries"].tables().items() if name != "Scenarios"}
        case = write_folder(tables | {"Sweeps": [SWEEP]}, folder / "case")
        together, answers = timed("run", case, "-o", folder / "runs.duckdb")
        del answers["Base"]
        apart, worst = 0.0, 0.0
        for number, (point, answer) in enumerate(answers.items()):
            seconds, alone = timed("solve", case, "--scenario", point, "-o", folder / f"{number}.xlsx")
            apart, worst = apart + seconds, max(worst, abs(answer["npv"] / alone["npv"] - 1))
    print(f"{len(answers)} points and the base in one run: {together:.0f} s of CPU. The points apart: {apart:.0f} s.")
    print(f"The ratio is {together / apart:.2f}, and the NPVs agree to {worst:.0e}.")


if __name__ == "__main__":
    main()

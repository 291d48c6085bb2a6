"""Time the app's pages while it is idle, and while it solves a large study.

python benchmarks/app.py [STUDY]      A name from studies.py, by default east-africa.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import urlopen

import numpy as np
from studies import DATA, STUDIES

from epm import import_study

CASE = "case.xlsx"


def milliseconds_of(addresses: list[str]) -> list[float]:
    """Fetches each page once."""
    times = []
    for address in addresses:
        start = time.perf_counter()
        with urlopen(address) as answer:
            answer.read()
        times.append(1000 * (time.perf_counter() - start))
        time.sleep(0.2)
    return times


def has_ended(folder: Path) -> bool:
    """Whether the run has written its report, which is its last step."""
    return any(folder.glob("Results/*/*_report.html"))


def measure(folder: Path, address: str, most_seconds: float) -> dict[str, list[float]]:
    origin, key = f"http://{urlsplit(address).netloc}", urlsplit(address).query
    pages = [address, f"{origin}/case?path={CASE}&{key}", f"{origin}/runs?{key}"]
    with urlopen(f"{origin}/case/solve?path={CASE}&{key}", data=b"") as answer:
        pages.append(answer.url)
    solving, deadline = [], time.monotonic() + most_seconds
    while not has_ended(folder):
        if time.monotonic() > deadline:
            sys.exit("The solve did not end with a report.")
        solving += milliseconds_of(pages)
    time.sleep(3)
    return {"Solving": solving, "Idle": milliseconds_of(pages * 25)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", nargs="?", default="east-africa", choices=STUDIES)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        import_study(DATA / STUDIES[parser.parse_args().study][0], folder / CASE)
        command = [sys.executable, "-m", "epm", "app", name, "--no-browser"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as app:
            try:
                assert app.stdout
                times = measure(folder, app.stdout.readline().strip(), most_seconds=1800)
            finally:
                app.terminate()
    print("| | Requests | Median | 99th percentile | Longest |\n|---|---|---|---|---|")
    for state, own in times.items():
        figures = " | ".join(f"{each:.0f} ms" for each in np.percentile(own, [50, 99, 100]))
        print(f"| {state} | {len(own)} | {figures} |")
    print(f"The median is {np.median(times['Solving']) / np.median(times['Idle']):.1f} times that of the idle app.")


if __name__ == "__main__":
    main()

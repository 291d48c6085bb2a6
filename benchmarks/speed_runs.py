"""The runs of speed.py, and the folder that keeps them with their cases and virtual environments."""

import hashlib
import json
import math
import os
import re
import shutil
import subprocess
import sys
import venv
from collections.abc import Callable
from dataclasses import asdict, dataclass
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd
from measure import Failed, Run, measure

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent
RELEASE = "8742f09"
_FORMULATION = ("epm/model", "epm/features", "epm/solver/matrices")


@dataclass(frozen=True)
class Study:
    """A case, the options of `epm solve` that both sides get, and any published NPV in millions."""

    name: str
    path: Path
    options: tuple[str, ...] = ()
    reference: float | None = None


def _git(*arguments: str) -> str:
    return subprocess.check_output(["git", "-C", ROOT, *arguments], encoding="utf-8").strip()


@cache
def commit_of(*paths: str) -> str:
    """Names the last commit that changed these paths, with a digest of any edits to them since."""
    commit, edits = _git("log", "-1", "--format=%H", "--", *paths)[:7], _git("diff", "HEAD", "--", *paths)
    return f"{commit}+{hashlib.sha256(edits.encode()).hexdigest()[:7]}" if edits else commit


class Bench:
    """Makes each case and each run once, and keeps it in a folder. Without `may_stop`, every run goes to its end."""

    def __init__(self, folder: Path, may_stop: bool) -> None:
        self.folder, self.may_stop = folder.resolve(), may_stop
        for name in ("cases", "runs"):
            (self.folder / name).mkdir(parents=True, exist_ok=True)
        others = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
        # Each side must import its own epm, whatever is installed and wherever the script was started.
        self._as_release = {"cwd": self.folder, "env": others}
        self._as_ours = {"cwd": self.folder, "env": others | {"PYTHONPATH": str(ROOT)}}
        subprocess.run([sys.executable, "-m", "compileall", "-q", ROOT / "epm"], check=True)  # as pip does

    def case(self, name: str, make: Callable[[Path], object]) -> Path:
        """Returns a kept file or folder. It gets its name only once it is complete."""
        path, draft = self.folder / "cases" / name, self.folder / "draft"
        if not path.exists():
            shutil.rmtree(draft, ignore_errors=True)
            draft.mkdir()
            make(draft / name)
            (draft / name).rename(path)
        return path

    def ours(self, study: Study, *options: str, stop_after: float = math.inf) -> Run:
        return self._solve(commit_of("epm"), study, options, stop_after, **self._as_ours)

    def release(self, study: Study, *options: str, stop_after: float = math.inf) -> Run:
        return self._solve("release", study, options, stop_after, python=self._release(), **self._as_release)

    def release_command(self, *arguments: Any) -> Run:
        return measure("-m", "epm", *arguments, python=self._release(), **self._as_release)

    def our_command(self, *arguments: Any) -> Run:
        return measure("-m", "epm", *arguments, **self._as_ours)

    def whole_lp(self, study: Study, algorithm: str, stop_after: float) -> Run:
        """The run is kept for as long as the formulation stays the same."""
        key = "whole-lp", commit_of(*_FORMULATION), study.name, algorithm
        return self._kept(key, (HERE / "whole_lp.py", study.path, algorithm), stop_after, **self._as_ours)

    def pypsa(self, study: Study, algorithm: str, stop_after: float) -> Run:
        how = {"python": self._environment("pypsa", f"{ROOT}[benchmarks]"), **self._as_ours}
        script = HERE / "pypsa_network.py"
        network = self.case(f"{study.name}.nc", lambda path: measure(script, study.path, path, *study.options, **how))
        command = HERE / "pypsa_solve.py", network, self.folder / "results.nc", algorithm
        return self._kept(("pypsa", study.name, algorithm), command, stop_after, **how)

    def _release(self) -> Path:
        return self._environment("release", f"git+{ROOT.as_uri()}@{_git('rev-parse', RELEASE)}")

    def _environment(self, name: str, requirement: str) -> Path:
        """Returns the Python of a virtual environment in which this is installed."""
        home = self.folder / f"venv-{name}"
        python = home / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")
        if not (home / "complete").exists():
            print(f"Installing {requirement}", file=sys.stderr)
            venv.create(home, with_pip=True, symlinks=sys.platform != "win32")
            install = [python, "-m", "pip", "install", "-q", requirement]
            subprocess.run(install, check=True, stdout=sys.stderr, **self._as_release)
            (home / "complete").touch()
        return python

    def _solve(self, side: str, study: Study, options: tuple[str, ...], stop_after: float, **how: Any) -> Run:
        options, results = (*study.options, *options), self.folder / "results.xlsx"
        results.unlink(missing_ok=True)
        command = "-m", "epm", "solve", study.path, "--json", "-o", results, *options
        return self._kept((side, study.name, *options), command, stop_after, **how)

    def _kept(self, key: tuple[str, ...], command: tuple[Any, ...], stop_after: float, **how: Any) -> Run:
        """Measures a command, unless it is kept. A run that was stopped serves if it had at least this much time."""
        stop_after = stop_after if self.may_stop else math.inf
        path = self.folder / "runs" / (re.sub(r"[^\w.+-]+", "_", " ".join(key)) + ".json")
        if path.exists():
            run = Run(**json.loads(path.read_text("utf-8")))
            if not run.is_stopped or run.is_out_of_memory or run.seconds >= stop_after:
                return run
        run = measure(*command, stop_after=stop_after, **how)
        if run.answer == {}:
            raise Failed(f"{' '.join(key)} printed no answer.")
        if run.answer and "output" in run.answer:
            about = pd.read_excel(run.answer["output"], "About", engine="calamine", index_col="Item")
            run.answer["method"] = about.loc["Method", "Value"]
        path.with_suffix(".part").write_text(json.dumps(asdict(run), indent=1), "utf-8")
        path.with_suffix(".part").replace(path)
        return run

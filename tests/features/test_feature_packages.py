"""An optional feature is one package, which the core finds and asks for hooks."""

import inspect
import os
import re
import shutil
import subprocess
import sys
from difflib import get_close_matches
from pathlib import Path

import pytest

from epm import features

ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs" / "architecture.md").read_text("utf-8")
HOOKS = {
    (stage, name)
    for stage, names in re.findall(r"^\| (schema|inputs|model|results|audit) \| (.*?) \|", PAGE, re.MULTILINE)
    for name in re.findall(r"`(\w+)[(`]", names)
}
SOURCES = {path: path.read_text("utf-8") for path in (ROOT / "epm").rglob("*.py")}


@pytest.mark.slow
def test_the_feature_in_the_docs_works_with_no_change_to_the_core(tmp_path):
    shutil.copytree(ROOT / "epm", tmp_path / "epm")
    for name, code in re.findall(r"```python\n# (\S+)\n(.*?)```", PAGE, re.DOTALL):
        assert not (tmp_path / name).exists()
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(code, "utf-8")
    # A stage of the feature is imported before anything else, which must not hide the feature from the core.
    script = (
        "import epm.features.cooling_water.results, test_cooling_water\n"
        "test_cooling_water.test_the_water_limit_holds_a_plant_back()"
    )
    folders = tmp_path, tmp_path / "tests", ROOT / "tests" / "helpers"
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, folders))}
    run = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr


def test_the_docs_list_the_hooks_that_the_core_asks_for():
    asked = re.findall(r'features\.(?:hooks|gathered|merged)\(.*?"(\w+)", "(\w+)"', "\n".join(SOURCES.values()))
    assert set(asked) == {(stage, name) for stage, name in HOOKS if stage != "model"}


@pytest.mark.parametrize("stage", ["results", "audit"])
def test_no_hook_is_misspelt(stage):
    for module in features.modules(stage):
        own = (
            name for name, item in inspect.getmembers(module, inspect.isfunction) if inspect.getmodule(item) is module
        )
        assert {(stage, name) for name in own if not name.startswith("_")} <= HOOKS


@pytest.mark.parametrize("stage", ["schema", "inputs", "model", "results", "audit"])
def test_no_name_is_nearly_that_of_a_hook(stage):
    hooks = {name for own, name in HOOKS if own == stage}
    for module in features.modules(stage):
        assert [name for name in vars(module).keys() - hooks if get_close_matches(name, hooks, cutoff=0.9)] == []
        assert vars(module).keys() & hooks, module.__name__


def test_must_run_lives_in_at_most_six_files():
    assert sum(bool(re.search("must.run", source, re.IGNORECASE)) for source in SOURCES.values()) <= 6

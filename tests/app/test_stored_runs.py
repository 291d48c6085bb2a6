"""A run that an earlier version of the app has kept."""

import shutil

from conftest import ROOT

from epm.app.jobs import Jobs
from epm.app.site import make_site
from epm.app.state import State


def test_a_run_of_format_1_is_listed_and_shown(tmp_path):
    (home := tmp_path / "Results" / "kept").mkdir(parents=True)
    shutil.copyfile(ROOT / "tests" / "stored" / "run_format_1.json", home / "run.json")
    with Jobs(tmp_path) as jobs:
        (run,) = jobs.runs()
        state = State(jobs.folder, jobs, "127.0.0.1:5000", "en")
        page = make_site(state).test_client().get(f"/runs/{run.id}?key={state.key}", base_url=state.origin)
    assert run.files["workbook"] == "Results/kept/island_results.xlsx"
    assert page.status_code == 200 and "Optimal" in page.text and "369.2 million USD" in page.text

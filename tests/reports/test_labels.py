"""People read "Costs before penalties", while tables and JSON keep their names for programs."""

import json

import openpyxl
from kit import solve
from small_cases import river

import epm
from epm.reports.page.figures import figures_of
from epm.reports.terminal import print_findings


def test_people_see_the_better_label_and_programs_the_old_one(tmp_path, capsys):
    tables = river()
    found = epm.assess_risk(tables, solve(tables), samples=4)
    assert "Real costs" in list(found["Spread"]["Figure"]) and "real_costs" in found.figures

    print_findings(found, path := epm.write(found, tmp_path / "risk.xlsx"))
    summary = [cell.value for cell in openpyxl.load_workbook(path)["Summary"]["A"]]
    page = json.dumps([table[3] for table in figures_of(None, [found])["findings"][0]["tables"]])
    for shown in (capsys.readouterr().out, summary, page):
        assert "Costs before penalties" in shown and "Real costs" not in shown

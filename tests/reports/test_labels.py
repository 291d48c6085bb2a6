"""People read "Costs before penalties", while tables and JSON keep their names for programs."""

import openpyxl
from kit import solve
from small_cases import river

import epm
from epm.reports.content.parts import Table
from epm.reports.content.studies import section_of
from epm.reports.terminal import print_findings


def test_people_see_the_better_label_and_programs_the_old_one(tmp_path, capsys):
    tables = river()
    found = epm.assess_risk(tables, solve(tables), samples=4)
    assert "Real costs" in list(found["Spread"]["Figure"]) and "real_costs" in found.figures

    print_findings(found, path := epm.write(found, tmp_path / "risk.xlsx"))
    summary = [cell.value for cell in openpyxl.load_workbook(path)["Summary"]["A"]]
    page = repr([(part.headers, part.lines) for part in section_of(found).parts if isinstance(part, Table)])
    for shown in (capsys.readouterr().out, summary, page):
        assert "Costs before penalties" in shown and "Real costs" not in shown

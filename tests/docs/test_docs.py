"""The docs' examples work as written."""

import re

import openpyxl
import pytest
from conftest import ROOT
from kit import solve

import epm
from epm.results.catalogue import catalogue


def page(name):
    return (ROOT / name).read_text("utf-8")


@pytest.mark.slow
@pytest.mark.parametrize("name", ["README.md", "docs/commands.md", "docs/lcoe.md"])
def test_the_python_examples_run(name, monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    for code in re.findall(r"```python\n(.*?)```", page(name), re.DOTALL):
        exec(code, {})
    assert capsys.readouterr().out


def test_the_commands_suit_every_shell():
    """In cmd and zsh a trailing comment is an argument. PowerShell 5 has no &&, and blocks activate."""
    for path in (ROOT / "README.md", *(ROOT / "docs").glob("*.md")):
        for shell, commands in re.findall(r"```(sh|bat)\n(.*?)```", path.read_text("utf-8"), re.DOTALL):
            is_for_windows_too = shell == "bat" or path.name != "README.md"
            assert not re.search(r"#|activate" + "|&&" * is_for_windows_too, commands), path.name
    assert "-m epm solve" in re.search(r"```bat\n(.*?)```", page("README.md"), re.DOTALL)[1]


@pytest.mark.slow
def test_the_first_study(tmp_path):
    path = epm.new(tmp_path / "town.xlsx")
    book = openpyxl.load_workbook(path)
    for sheet, table in re.findall(r"\*\*(\w+)\.?\*\*[^\n]*\n\n((?:\|.*\n)+)", page("docs/first-study.md")):
        headers, _, *rows = ([text.strip() for text in line[1:-1].split("|")] for line in table.splitlines())
        columns = {header.value.split(" [")[0]: header.column for header in book[sheet][1]}
        for number, row in enumerate(rows, start=2):
            for header, text in zip(headers, row, strict=True):
                book[sheet].cell(number, columns[header], text)
    book["Fuels"]["B3"] = 9
    for step in range(1, 25):
        book["Profiles"].cell(step + 1, 6, 0.6 if 8 <= step <= 17 else 0)
    book.save(path)
    results = solve(path)
    assert results.warnings == []
    assert set(results["Schedule"].query("Year == 2030 and Built > 0")["Name"]) == {"New gas", "Solar farm"}


def test_every_result_table_is_described():
    assert [name for name in catalogue() if name not in page("docs/results.md")] == []


def test_no_link_is_broken():
    for path in (ROOT / "README.md", *(ROOT / "docs").glob("*.md")):
        for link in re.findall(r"\]\((?!https:)([^)#]+)", path.read_text("utf-8")):
            assert (path.parent / link).exists(), f"{path.name}: {link}"


@pytest.mark.parametrize(
    ("name", "equations", "tables"), [("epm-2023", 86, 2), ("lusym", 79, 1), ("medea", 36, 2), ("grimsel", 0, 1)]
)
def test_every_equation_of_the_paper_has_its_code_and_its_test(name, equations, tables):
    text = page(f"docs/{name}.md").partition("## Where the paper")[0]
    numbers = [int(number) for row in re.findall(r"^\| ([\d, ]+) \|", text, re.MULTILINE) for number in row.split(",")]
    assert sorted(numbers) == list(range(1, equations + 1))
    tests = re.findall(r"\.py\) \| \[(test_\w+)\]\(\.\./(.+?)\) \|", text, re.MULTILINE)
    assert len(tests) == len(re.findall(r"^\| ", text, re.MULTILINE)) - tables
    assert [name for name, file in tests if f"def {name}(" not in page(file)] == []

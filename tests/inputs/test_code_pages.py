"""CSV files are read in the encoding that they were saved in."""

import pytest
from kit import problems
from savers import island_sheets, save_csv
from series_files import DAYS, DEMAND, bare, with_file

import epm


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_a_stray_zero_byte_does_not_make_a_file_utf_16():
    assert "not text" in problems(with_file(bare(), ["Time,A", "2019-01-01,5\0", "2019-01-02,55"], DEMAND))[0]


@pytest.mark.parametrize(("code_page", "name"), [(1250, "Łódź"), ("Windows-1254", "İzmir"), ("cp1253", "Κρήτη")])
def test_a_code_page_that_is_stated(tmp_path, code_page, name):
    encoding = f"cp{str(code_page)[-4:]}"
    sheets = {
        title: [[name if c == "Island" else c for c in row] for row in rows] for title, rows in island_sheets().items()
    }
    sheets["Settings"] = [["Setting", "Value"], ["Name", name], ["Code page", code_page]]
    save_csv(sheets, tmp_path / "case", encoding=encoding)
    read = epm.read(save_csv({"Zones": sheets["Zones"]}, tmp_path / "case"))  # one file is in Unicode all the same
    assert list(read.zones) == [name] and not any("Unicode" in problem.message for problem in read.problems)
    tables = with_file(bare(zones=[name, "A"]), [], DEMAND, code_page=code_page)
    (tmp_path / "series.csv").write_text(f"Time,{name}\n2019-01-01,4\n2019-01-02,4\n", encoding)
    assert epm.read(tables).demand[name].tolist() == [[4, 4]]
    tables["files"][0]["code_page"] = "hex"
    assert "There is no code page 'hex'" in problems(tables)[0]


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        *(("cp1252", name) for name in ("Köln", "Île du Nord", "Centrale à gaz", "Béjaïa", "Ñuñoa", "£ zone", "€")),
        *(("utf-8", name) for name in ("Юг", "€", "Ñuñoa")),
        *(("gb18030", "广东"), ("cp1251", "ГЭС"), ("cp1253", "Αθήνα"), ("cp1255", "ירושלים")),
        *(("cp949", "서울"), ("cp950", "台中電廠")),
    ],
)
def test_a_short_name_among_many_figures(tmp_path, encoding, name):
    tables = with_file(bare(zones=[name, "A"]), [], DEMAND)
    (tmp_path / "series.csv").write_text(f"Time,{name}\n" + "".join(f"{at},4\n" for at in DAYS), encoding)
    assert epm.read(tables).demand[name].min() == 4

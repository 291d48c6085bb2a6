"""What the app refuses: strangers, paths out of its folder, and bad uploads. No job is done here."""

import io
import re
import stat
import zipfile
from contextlib import suppress
from http.client import HTTPConnection
from unittest.mock import Mock
from urllib.parse import urlsplit

import psutil
import pytest
from running_app import PATIENCE, running_app

from epm.app import uploads
from epm.app.job import Job
from epm.app.jobs import Jobs
from epm.app.site import make_site
from epm.app.state import State
from epm.inputs.files import limits

HOST, KEY = "127.0.0.1:5000", "0123456789abcdef" * 2
SECRET = b"What lies outside"
WITH_A_PATH = (
    ("GET", "/case"),
    ("GET", "/case/preview"),
    ("GET", "/download"),
    ("POST", "/open"),
    ("POST", "/case/solve"),
    ("POST", "/case/appraise"),
    ("POST", "/case/mark"),
    ("POST", "/case/convert"),
)


@pytest.fixture
def folder(tmp_path):
    """Gives the app's folder, with one case. Beside it is another, whose name begins with the same letters."""
    for name, file, content in (("work", "mine.xlsx", b"Mine"), ("work2", "secret.xlsx", SECRET)):
        (tmp_path / name).mkdir()
        (tmp_path / name / file).write_bytes(content)
    return tmp_path.resolve() / "work"


@pytest.fixture
def jobs():
    waiting = Job("1", "solve", "mine.xlsx", {}, "en")
    answers = {"runs": [], "get": None, "submit": waiting, "current": waiting}
    return Mock(Jobs, **{f"{name}.return_value": answer for name, answer in answers.items()})


@pytest.fixture
def desktop(monkeypatch):
    monkeypatch.setattr("epm.app.views.files.open_on_desktop", opener := Mock())
    return opener


@pytest.fixture
def site(folder, jobs, desktop, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", limits.MB)
    return make_site(State(folder, jobs, HOST, key=KEY))


def ask(site, method, route, headers=None, data=None, **query):
    query, headers = {"key": KEY} | query, {"Host": HOST} | (headers or {})
    return site.test_client().open(route, method=method, query_string=query, headers=headers, data=data, buffered=True)


def upload(site, name, content=b"New"):
    """Writes the form out, since the test client would tidy the name of the file."""
    quoted = name.replace("\\", "\\\\")
    head = f'--edge\r\nContent-Disposition: form-data; name="file"; filename="{quoted}"\r\n\r\n'.encode()
    kind = {"Content-Type": "multipart/form-data; boundary=edge"}
    return ask(site, "POST", "/upload", kind, head + content + b"\r\n--edge--\r\n")


def zipped(*members):
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members:
            archive.writestr(name, data)
    return content.getvalue()


def everything(folder):
    """Returns all that is in the folder and beside it."""
    return {path: path.is_file() and path.read_bytes() for path in folder.parent.rglob("*")}


def link(path, target):
    with suppress(OSError):
        path.symlink_to(target, target.is_dir())
    if not path.is_symlink():
        pytest.skip("This user cannot make links.")


@pytest.mark.parametrize(
    "stranger",
    [
        *({"key": key} for key in (None, "", "f" * 32, KEY[:-1], KEY + "0", KEY.upper(), "clé")),
        {"key": None, "headers": {"Cookie": f"key={KEY}"}, "data": {"key": KEY}},
        *({"headers": {"Host": host}} for host in ("other.test:5000", "localhost:5000", "127.0.0.1", f"{HOST}1")),
        {"headers": {"Host": "other.test", "X-Forwarded-Host": HOST}},
        *(
            {"headers": {"Origin": origin}}
            for origin in ("http://other.test", "null", "", "http://127.0.0.1:5001", f"https://{HOST}")
        ),
        *({"headers": {"Sec-Fetch-Site": site}} for site in ("cross-site", "same-site")),
    ],
    ids=ascii,
)
def test_every_route_refuses_a_stranger(site, folder, jobs, desktop, stranger):
    routes = [(method, rule.rule) for rule in site.url_map.iter_rules() for method in rule.methods]
    assert set(WITH_A_PATH) < set(routes)
    for method, route in (*routes, ("GET", "/nowhere"), ("DELETE", "/")):
        answer = ask(site, method, re.sub("<.*?>", "app.js", route), path="mine.xlsx", **stranger)
        assert (answer.status_code, answer.mimetype) == (403, "text/plain"), route
        assert KEY not in f"{answer.headers}{answer.text}" and str(folder) not in answer.text
    assert not jobs.mock_calls and not desktop.called


def test_the_apps_own_page_is_let_in_and_may_load_nothing_from_elsewhere(site):
    answer = ask(site, "GET", "/", {"Origin": f"http://{HOST}", "Sec-Fetch-Site": "same-origin"})
    assert answer.status_code == 200 and "mine.xlsx" in answer.text and "Set-Cookie" not in answer.headers
    policy = dict(part.split(maxsplit=1) for part in answer.headers["Content-Security-Policy"].split(";"))
    assert set(policy.values()) == {"'none'", "'self'"}
    assert policy["default-src"] == policy["frame-ancestors"] == "'none'"
    assert (answer.headers["Referrer-Policy"], answer.headers["X-Content-Type-Options"]) == ("same-origin", "nosniff")


def test_following_a_link_starts_nothing(site, jobs, desktop):
    for rule in site.url_map.iter_rules():
        answer = ask(site, "GET", re.sub("<.*?>", "1", rule.rule), path="mine.xlsx")
        assert answer.status_code in ((404, 405) if "POST" in rule.methods else (200, 404)), rule
    assert not (jobs.submit.called or jobs.stop.called or desktop.called)


@pytest.mark.parametrize("back", ["http://other.test/", "//other.test/", "@other.test", ".other.test"])
def test_the_language_switch_leads_nowhere_else(site, back):
    answer = ask(site, "POST", "/language", data={"language": "fr", "back": back})
    assert urlsplit(answer.location).netloc == HOST


def answers_to(site, path):
    return [ask(site, *route, data={"project": "Gas"}, path=path).status_code for route in WITH_A_PATH]


def test_a_path_in_the_folder_is_taken(site, folder, desktop):
    assert answers_to(site, "mine.xlsx") == [200, 200, 200, 204, 303, 303, 303, 303]
    desktop.assert_called_once_with(folder / "mine.xlsx")


def test_a_path_out_of_the_folder_is_not_found(site, folder, jobs, desktop):
    secret = folder.with_name("work2") / "secret.xlsx"
    ways = ["../work2/secret.xlsx", "mine.xlsx/../../work2/secret.xlsx", "../work/mine.xlsx", "..", secret.as_posix()]
    others = ["%2e%2e/work2/secret.xlsx", secret.as_uri(), "mine.xlsx\0", "x" * 5000, ""]
    for path in (*ways, *(way.replace("/", "\\") for way in ways), *others):
        assert set(answers_to(site, path)) == {404}, path
    for name in ("..%2Fguard.py", "..%5Cguard.py", "../guard.py", "guard.py"):
        assert ask(site, "GET", f"/static/{name}").status_code == 404
    assert not (jobs.submit.called or jobs.current.called or desktop.called)


def test_a_link_out_of_the_folder_is_neither_followed_nor_listed(site, folder, jobs, desktop):
    outside = folder.with_name("work2")
    (outside / "config.csv").touch()
    link(folder / "shortcut.xlsx", outside / "secret.xlsx")
    link(folder / "door", outside)
    link(folder / "loop.xlsx", folder / "loop.xlsx")
    for path in ("shortcut.xlsx", "door", "door/secret.xlsx", "loop.xlsx"):
        assert set(answers_to(site, path)) == {404}, path
    assert set(re.findall(r"path=([^&\"]+)", ask(site, "GET", "/").text)) == {"mine.xlsx"}
    assert not (jobs.submit.called or jobs.current.called or desktop.called)


def test_only_workbooks_and_documents_are_opened(site, folder, desktop):
    for name in ("start.bat", "page.html", "mine.xlsx.exe"):
        (folder / name).touch()
        assert ask(site, "POST", "/open", path=name).status_code == 404
    link(folder / "disguised.xlsx", folder / "start.bat")
    assert ask(site, "POST", "/open", path="disguised.xlsx").status_code == 404
    assert not desktop.called


def test_a_page_in_the_folder_has_no_power_over_the_app(site, folder, jobs):
    (folder / "page.html").write_text("<script></script>")
    saved = ask(site, "GET", "/download", path="page.html")
    assert saved.mimetype == "application/octet-stream" and "attachment" in saved.headers["Content-Disposition"]
    jobs.get.return_value = Job("1", "solve", "", {}, "en", "done", files={"report": "page.html"})
    policy = ask(site, "GET", "/report/1").headers["Content-Security-Policy"]
    assert policy.startswith("sandbox ") and "allow-same-origin" not in policy and "default-src 'none'" in policy
    jobs.get.return_value.files["report"] = "../work2/secret.xlsx"
    assert ask(site, "GET", "/report/1").status_code == 404


@pytest.mark.parametrize(
    "name", ["", "../up", "..\\up", "C:up", "NUL", ".hidden", "x" * 150, "x" * 300, "mine", "mine.xlsx"]
)
def test_a_new_case_needs_a_plain_name_that_is_free(site, jobs, name):
    assert ask(site, "POST", "/new", data={"name": name}).status_code == 400 and not jobs.submit.called


def test_every_bad_option_is_refused_at_once_and_stays_text(site, jobs):
    typed = {"gap": '"><img src=x>', "time_limit": "-1", "resolution": "5h"}
    answer = ask(site, "POST", "/case/solve", data=typed, path="mine.xlsx")
    assert answer.status_code == 400 and "<img" not in answer.text and not jobs.submit.called
    assert all(words in answer.text for words in ("The gap cannot", "The time limit cannot", "A quick run cannot"))


def test_a_misnamed_upload_is_refused(site, folder):
    before = everything(folder)
    kinds = ["", "..", "start.bat", "page.html", "a.xlsx.exe", "a.xlsx.", "a.xlsx:b", ".xlsx", "~$a.xlsx"]
    for name in (*kinds, ".a.xlsx", "...zip", "CON.xlsx", "<b>.xlsx", "a\0.xlsx", "x" * 300 + ".xlsx"):
        answer = upload(site, name)
        assert answer.status_code == 400 and 'id="refused"' in answer.text and "<b>" not in answer.text, name
    assert ask(site, "POST", "/upload").status_code == 400
    assert everything(folder) == before


@pytest.mark.parametrize(("size", "code"), [(limits.MB + 1, 400), (3 * limits.MB, 413)])
def test_an_oversized_upload_is_refused(site, folder, size, code):
    before, answer = everything(folder), upload(site, "large.xlsx", bytes(size))
    assert answer.status_code == code and re.search("limit (is|of) 1 MB", answer.text)
    assert everything(folder) == before


def test_an_upload_lands_in_the_folder_and_replaces_nothing(site, folder):
    before, secret = everything(folder), folder.with_name("work2") / "secret.xlsx"
    for name in ("mine.xlsx", "MINE.xlsx", "../work2/secret.xlsx", "..\\work2\\secret.xlsx", str(secret)):
        assert upload(site, name).status_code == 303
    added = ("mine (2)", "MINE (3)", "secret", "secret (2)", "secret (3)")
    assert everything(folder) == before | {folder / f"{name}.xlsx": b"New" for name in added}


def test_an_upload_is_not_written_through_a_link(site, folder):
    link(folder / "new.xlsx", target := folder.with_name("work2") / "new.xlsx")
    assert upload(site, "new.xlsx").status_code == 303
    assert (folder / "new (2).xlsx").exists() and not target.exists()


def test_a_zip_gets_a_folder_of_its_own_and_brings_no_link(site, folder):
    member = zipfile.ZipInfo("study/shortcut.xlsx")
    member.external_attr = (stat.S_IFLNK | 0o777) << 16
    study = zipped(("study/config.csv", ""), (member, "../../work2/secret.xlsx"))
    for name, home in (("study", "study"), ("study", "study (2)"), ("Results", "Results (2)")):
        assert upload(site, f"{name}.zip", study).status_code == 303
        assert (folder / home / "config.csv").exists() and (folder / home / "shortcut.xlsx").read_bytes() != SECRET


def test_a_bad_zip_leaves_nothing(site, folder, monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", limits.MB)
    monkeypatch.setattr(uploads, "MOST_FILES", 3)
    before, good = everything(folder), ("good.xlsx", "New")
    ways_out = ("../mine.xlsx", "..\\mine.xlsx", "a/../../up.xlsx", str(folder.with_name("work2") / "secret.xlsx"))
    for content, words in (
        *((zipped(good, (path, "New")), "not a path within") for path in ways_out),
        (zipped(good, ("large.csv", bytes(2 * limits.MB))), "the limit is 1 MB"),
        (zipped(*((f"{number}.xlsx", "") for number in range(4))), "more than 3 files"),
        (zipped(good, ("good.xlsx/inner.xlsx", "")), "cannot be unpacked"),
        (zipped(good)[:-30], "cannot be unpacked"),
        (zipped(("notes.txt", "")), "holds no workbook"),
    ):
        answer = upload(site, "study.zip", content)
        assert answer.status_code == 400 and words in answer.text
        assert everything(folder) == before


@pytest.mark.slow
def test_the_command_listens_on_this_machine_only_and_asks_for_its_key(folder):
    def status(target, **headers):
        connection = HTTPConnection("127.0.0.1", port, timeout=PATIENCE)
        try:
            connection.request("GET", target, headers=headers)
            return connection.getresponse().status
        finally:
            connection.close()

    with running_app(folder) as app:
        port, home = re.fullmatch(r"http://127\.0\.0\.1:(\d+)(/\?key=[0-9a-f]{32})", app.address).groups()
        server = psutil.Process(app.process.pid)
        sockets = [each for process in (server, *server.children()) for each in process.net_connections()]
        assert [each.laddr for each in sockets if each.status == psutil.CONN_LISTEN] == [("127.0.0.1", int(port))]
        assert status(home) == 200
        assert status("/") == status(home, Host=f"other.test:{port}") == status(home, Origin="null") == 403
        assert status("/", **{"Content-Length": str(2 * limits.FILE_BYTES)}) == 413  # before any of it is stored

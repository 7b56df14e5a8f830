"""Every refusal, on a server that these tests start."""

import http.client
import json
import socket

import pytest

from designopt.cli import main
from designopt.web.folder import Folder
from designopt.web.server import Server
from tests.web.serving import PATIENCE, WORKS

SECRET = "a-private-word"
STAGE = {"name": "One", "service": "primary", "process": "plain"}


@pytest.fixture
def server(shared_server):
    yield shared_server
    assert shared_server.post("check", name="works.toml", text=WORKS)[1]["verdict"]["word"] == "Fail"  # it still serves


def test_it_listens_on_loopback_under_a_token_of_its_own(tmp_path):
    one, other = Server(Folder(tmp_path), 0), Server(Folder(tmp_path), 0)
    with one._socket, other._socket:
        assert one._socket.getsockname()[0] == "127.0.0.1"
    tokens = {each.address.partition("token=")[2] for each in (one, other)}
    assert len(tokens) == 2 and min(map(len, tokens)) >= 32


def test_a_port_in_use_and_a_missing_spec_are_bad_input(tmp_path, capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert main(["serve", "--no-browser", "--port", str(taken.getsockname()[1])]) == 2
    assert main(["serve", "--no-browser", "--port", "70000"]) == 2
    assert main(["serve", "--no-browser", str(tmp_path / "none.toml")]) == 2
    printed = capsys.readouterr()
    assert printed.out == "" and printed.err.count("--port") == 2 and "no such file" in printed.err


def test_the_printed_address_gives_the_page(server):
    status, body, headers = server.request("GET", f"/?token={server.token}")
    assert status == 200 and 'role="status"' in body
    assert "default-src 'none'" in headers["Content-Security-Policy"]


@pytest.mark.parametrize("path", ["/", "/?token=", "/?token=wrong", "/?token=%C3%A9", "/static/main.js", "/x/check"])
@pytest.mark.parametrize("method", ["GET", "POST"])
def test_a_request_without_the_token_is_forbidden(server, method, path):
    status, body, _ = server.request(method, path)
    assert status == 403 and server.token not in body


@pytest.mark.parametrize(
    "header",
    [
        ("Host", "elsewhere.example:{port}"),
        ("Host", "127.0.0.1.example:{port}"),
        ("Host", "127.0.0.1"),
        ("Origin", "http://elsewhere.example"),
        ("Origin", "http://127.0.0.1:{port}0"),
        ("Origin", "null"),
    ],
)
def test_a_foreign_host_or_origin_is_forbidden_even_with_the_token(server, header):
    headers = {header[0]: header[1].format(port=server.port)}
    assert server.request("GET", f"/?token={server.token}", headers=headers)[0] == 403
    assert server.request("POST", f"/{server.token}/start", "{}", headers)[0] == 403


@pytest.mark.parametrize("route", ["check", "upload"])
@pytest.mark.parametrize("header", [("Content-Length", "30000000"), ("Transfer-Encoding", "chunked")])
def test_an_oversized_request_is_refused_before_its_body_is_sent(server, route, header):
    connection = http.client.HTTPConnection("127.0.0.1", server.port, timeout=PATIENCE)
    connection.putrequest("POST", f"/{server.token}/{route}")
    connection.putheader(*header)
    connection.endheaders()
    assert connection.getresponse().status == 413
    connection.close()


def test_a_sender_that_does_not_stop_to_listen_still_gets_its_refusal(server):
    assert server.request("POST", f"/{server.token}/check", bytes(12_000_000))[0] == 413
    assert server.request("POST", "/check", bytes(12_000_000))[0] == 403


@pytest.mark.parametrize("route", ["check", "results", "save", "open", "job", "remedies"])
@pytest.mark.parametrize("body", [b"", b"\xff\xfe", b"[" * 5000, b'{"name": 3}', b'{"name": "\\ud800", "text": ""}'])
def test_a_malformed_request_is_refused(server, route, body):
    assert server.request("POST", f"/{server.token}/{route}", body)[0] == 400


def test_what_is_not_http_is_refused(server):
    with socket.create_connection(("127.0.0.1", server.port), timeout=PATIENCE) as connection:
        connection.sendall(b"\x00\x01 nonsense\r\n\r\n")
        assert b" 400 " in connection.recv(100)


@pytest.fixture
def outside(server):
    folder = server.folder.parent
    (folder / "private.csv").write_text(f"{SECRET},flow (MLD)\n{SECRET},{SECRET}\n")
    (folder / "private.toml").write_text(f"{SECRET} = 1\n")
    if not (server.folder / "link.csv").is_symlink():
        (server.folder / "link.csv").symlink_to(folder / "private.csv")
        (server.folder / "link.toml").symlink_to(folder / "private.toml")
        (server.folder / "firm").mkdir()
        (server.folder / "firm" / "report.md").symlink_to(folder / "private.csv")
        (server.folder / "cafe\u0301").mkdir()  # as macOS stores "café"
        (server.folder / "cafe\u0301" / "report.md").symlink_to(folder / "private.csv")
        (server.folder / "office").mkdir()
        (server.folder / "office" / "shared").symlink_to(server.folder / "firm")
        (server.folder / "office" / "report.md").write_text('{% include "shared/report.md" %}')
        (server.folder / "above").symlink_to(folder)
        (server.folder / "heir.toml").write_text('[pack]\nid = "heir"\ntitle = "Heir"\nextends = "../private.toml"\n')
    return folder


@pytest.mark.parametrize(
    "keys",
    [
        {"flow": {"data": "../private.csv"}},
        {"flow": {"data": "..\\private.csv"}},
        {"flow": {"data": "OUTSIDE/private.csv"}},
        {"flow": {"data": "../absent.csv"}},
        {"flow": {"data": "link.csv"}},
        {"rules": ["../private.toml"]},
        {"rules": ["link.toml"]},
        {"rules": ["heir.toml"]},
        {"confirmations": ["../private.csv"]},
        {"optimize": {"practice": True, "practice_file": "../private.toml"}},
        {"report": {"logo": "../private.csv"}},
        {"report": {"templates": ".."}},
        {"report": {"templates": "firm"}},
        {"report": {"templates": "café"}},
        {"report": {"templates": "office"}},
        {"report": {"templates": "above"}},
        {"report": {"logo": "link.csv"}},
        {"flow": {"data": "above/private.csv"}},
        {"confirmations": "link.csv"},
        {"optimize": {"practice": True, "practice_file": "link.toml"}},
        {"stage": [STAGE | {"tanks": {"data": "../private.csv"}}]},
        {"stage": [STAGE | {"settling": {"model": "discrete_column", "depth": "2 m", "data": "link.csv"}}]},
        {"stage": [STAGE | {"hydraulics": {"data": "../private.csv"}}]},
        {"stage": [STAGE | {"record": {"data": "../private.csv"}}]},
        {"stage": [STAGE | {"simulation": {"data": "../private.csv"}}]},
    ],
    ids=str,
)
def test_no_key_reads_a_file_outside_the_folder(server, outside, keys):
    data = server.post("check", name="works.toml", text=WORKS)[1]["data"]
    data |= json.loads(json.dumps(keys).replace("OUTSIDE", outside.as_posix()))
    spec = {"name": "works.toml", "text": WORKS, "data": data}
    outcome = server.post("job", **spec, study="optimize", report=".md")[1]
    assert "outside the spec's folder" in outcome["error"]
    assert SECRET not in json.dumps([outcome, server.post("check", **spec)])


@pytest.mark.parametrize("name", ["../private.toml", "OUTSIDE/private.toml", "link.toml", ".hidden.toml", "a.py", ""])
def test_no_name_opens_or_saves_outside_the_folder(server, outside, name):
    name = name.replace("OUTSIDE", str(outside))
    assert server.post("open", source="file", name=name)[0] == 422
    assert server.post("open", source="example", name=name)[0] == 422
    assert server.post("save", name="works.toml", text=WORKS, save_as=name)[0] == 422
    assert (outside / "private.toml").read_text() == f"{SECRET} = 1\n"


@pytest.mark.parametrize("name", ["report.html", "report.typ", "report.md", "..%2Fflows.csv"])
def test_no_upload_is_a_template_or_leaves_the_folder(server, name):
    assert server.request("POST", f"/{server.token}/upload?name={name}", "{{ 1 }}")[0] == 422


def test_only_the_static_folder_is_served(server):
    assert server.request("GET", f"/{server.token}/static/../guard.py")[0] == 404

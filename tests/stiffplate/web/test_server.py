"""The command, and what its server refuses."""

import http.client
import socket
import time
from pathlib import Path

import pytest

WEBSOCKET = "/_nicegui_ws/socket.io/?EIO=4&transport=websocket"
UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "c3RpZmZwbGF0ZS10ZXN0cw==",
}


@pytest.fixture(scope="module")
def server(serving, tmp_path_factory):
    with serving(tmp_path_factory.mktemp("server")) as server:
        yield server


def ask(server, path="/", headers=None, method="GET"):
    connection = http.client.HTTPConnection("127.0.0.1", server.port, timeout=60)
    try:
        named = {name: value.format(port=server.port) for name, value in (headers or {}).items()}
        connection.request(method, path, headers=named)
        return connection.getresponse()
    finally:
        connection.close()


@pytest.mark.parametrize(
    ("headers", "allowed"),
    [
        ({}, True),
        ({"Origin": "http://127.0.0.1:{port}"}, True),
        ({"Host": "localhost:{port}", "Origin": "http://localhost:{port}"}, True),
        ({"Host": "other.example:{port}"}, False),
        ({"Host": "other.example:{port}", "Origin": "http://other.example:{port}"}, False),
        ({"Host": "127.0.0.1:{port}.other.example"}, False),
        ({"Origin": "http://other.example"}, False),
        ({"Origin": "http://127.0.0.1:1"}, False),
        ({"Origin": "null"}, False),
    ],
)
def test_only_its_own_host_and_origin_are_served(server, headers, allowed):
    assert ask(server, "/", headers).status == (200 if allowed else 403)
    assert ask(server, WEBSOCKET.replace("=websocket", "=polling"), headers).status == (200 if allowed else 403)
    assert ask(server, WEBSOCKET, UPGRADE | headers).status == (101 if allowed else 403)


def test_the_browser_is_told_to_load_nothing_from_elsewhere(server):
    policy = ask(server).getheader("Content-Security-Policy")
    assert policy.startswith("default-src 'self'") and "frame-ancestors 'none'" in policy


@pytest.mark.parametrize(
    ("headers", "status"),
    [({"Content-Length": str(5 * 2**20)}, 413), ({"Transfer-Encoding": "chunked"}, 411), ({}, 404)],
)
def test_a_large_upload_is_refused_before_it_is_read(server, headers, status):
    assert ask(server, "/_nicegui/client/none/upload/1", headers, "POST").status == status


def test_it_listens_on_the_loopback_address_only(server):
    table = Path("/proc/net/tcp")
    if not table.exists():
        pytest.skip("the sockets are found through /proc")
    rows = [line.split() for line in table.read_text().splitlines()]
    assert [row[1] for row in rows if row[1].endswith(f":{server.port:04X}") and row[3] == "0A"] == [
        f"0100007F:{server.port:04X}"
    ]


def is_running(process):
    try:
        return Path(f"/proc/{process}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


@pytest.mark.parametrize("ending", ["terminate", "kill"])
@pytest.mark.slow
def test_no_worker_outlives_the_server(serving, tmp_path, ending):
    with serving(tmp_path) as server:
        ask(server)
        workers = server.workers()
        assert workers
        getattr(server.process, ending)()
        assert (server.process.wait(60) == 0) == (ending == "terminate")
        for _ in range(600):
            if not any(map(is_running, workers)):
                break
            time.sleep(0.1)
        assert not any(map(is_running, workers))
    assert list(tmp_path.iterdir()) == []


def test_without_the_extra_one_line_says_how_to_install_it(cli, monkeypatch):
    monkeypatch.setattr("stiffplate.cli.serve.find_spec", lambda name: None)
    run = cli("serve")
    assert (run.status, run.out, run.err.count("\n")) == (2, "", 1)
    assert 'pip install ".[web]"' in run.err


@pytest.mark.usefixtures("serving")
def test_a_bad_case_or_a_taken_port_is_bad_input(cli):
    run = cli("serve", "absent.toml", "--no-browser")
    assert run.status == 2 and "absent.toml: cannot read" in run.err
    with socket.create_server(("127.0.0.1", 0)) as taken:
        run = cli("serve", "--no-browser", "--port", taken.getsockname()[1])
    assert run.status == 2 and "--port: cannot listen" in run.err

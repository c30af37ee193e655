"""`tspdb serve` as a process on 127.0.0.1, with real clients."""

import http.client
import json
import signal
import socket
import sys
import threading
import time
import urllib.request
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from http.server import BaseHTTPRequestHandler, HTTPServer

import openrouteservice
import psutil
import pytest
from openrouteservice.optimization import Job, Shipment, ShipmentStep, Vehicle
from starlette.datastructures import Headers

import tspdb_rs as tspdb
from tspdb_rs._server.gate import refusal
from tspdb_rs._server.settings import Settings
from village import MAP, PLACES, osrm_routed
from vroom_requests import as_plan, damaged, random_request, running_server

SMALL = random_request(2)


@pytest.fixture(scope="module")
def port():
    limits = ("--max-size", 0.1, "--max-locations", 40, "--max-vehicles", 9, "--max-depth", 8)
    with running_server("--roads", MAP, *limits) as (port, _):
        yield port


def send(port, body, path="/", method="POST", **headers):
    connection = http.client.HTTPConnection("127.0.0.1", port)
    connection.request(method, path, json.dumps(body) if isinstance(body, dict) else body, headers)
    return connection


def received(connection):
    with closing(connection):
        response = connection.getresponse()
        return response.status, json.loads(response.read() or "null")


def ask(*arguments, **headers):
    return received(send(*arguments, **headers))


def is_healthy(port):
    return ask(port, None, "/health", "GET") == (200, None)


def wait_until(condition):
    while not condition():
        time.sleep(0.02)


def test_each_of_many_clients_gets_the_reply_to_its_own_request(port):
    requests = [damaged(random_request(k), k) if k % 2 else random_request(k) for k in range(48)]
    with ThreadPoolExecutor(8) as clients:
        replies = list(clients.map(lambda request: ask(port, request), requests))
    for request, (status, reply) in zip(requests, replies, strict=True):
        expected = tspdb.vroom.solve(request, roads=MAP, threads=1, limit=300)
        assert (status, reply["code"]) == (
            {0: 200, 2: 400, 3: 500}[expected["code"]],
            expected["code"],
        )
        assert reply.get("routes") == expected.get("routes")


def test_a_request_may_ask_for_plan_mode(port):
    plan = as_plan(SMALL, ask(port, SMALL)[1])
    plan["vehicles"] = [vehicle | {"max_tasks": 0} for vehicle in plan["vehicles"]]
    status, reply = ask(port, plan | {"options": {"c": True}})
    assert (status, reply["summary"]["violations"]) == (200, [{"cause": "max_tasks"}])


def test_the_client_of_openrouteservice_works_unchanged():
    yard, church, mill, bakery = ([lon, lat] for lat, lon in PLACES)
    vans = [Vehicle(1, start=yard, end=yard, capacity=[4])]
    moved = [
        Shipment(
            ShipmentStep(1, bakery), ShipmentStep(1, church), amount=[3], skills=[], priority=0
        )
    ]
    with running_server("--roads", MAP, "--token", "open-sesame") as (port, _):
        url = f"http://127.0.0.1:{port}"
        client = openrouteservice.Client("open-sesame", url)
        reply = client.optimization([Job(5, mill, amount=[1])], vans, moved, geometry=True)
        kinds = [step["type"] for step in reply["routes"][0]["steps"]]
        assert kinds == ["start", "pickup", "job", "delivery", "end"]
        assert reply["routes"][0]["geometry"]
        with pytest.raises(openrouteservice.exceptions.ApiError, match="401"):
            openrouteservice.Client("guess", url).optimization([Job(5, mill)], vans)
        assert ask(port, SMALL)[0] == 401
        assert ask(port, SMALL, "/optimization", Authorization="Bearer open-sesame")[0] == 200
        assert is_healthy(port)


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Host": "localhost:3000"}, 200),
        ({"Host": "[::1]"}, 200),
        ({"Host": "localhost", "Origin": "http://localhost"}, 200),
        ({"Host": "example.com"}, 403),
        ({"Host": "localhost.example.com"}, 403),
        ({"Host": "192.0.2.1"}, 403),
        ({"Origin": "https://example.com"}, 403),
        ({"Origin": "http://localhost:8080"}, 403),
        ({"Origin": "null"}, 403),
    ],
)
def test_foreign_hosts_and_origins_are_refused(port, headers, status):
    assert ask(port, SMALL, **headers)[0] == status


def test_a_server_on_another_address_answers_to_addresses_and_to_its_given_names():
    def takes(names, **headers):
        settings = Settings(host="0.0.0.0", allow_host=names)
        return refusal(Headers(headers), settings, needs_token=True) is None

    assert takes((), host="192.0.2.1:3000")
    assert takes(("Routes",), host="routes:3000")
    assert takes(("*",), host="example.com")
    assert not takes(("routes",), host="example.com")
    assert not takes(("*",), host="example.com", origin="http://example.com")


def test_what_the_operator_gets_wrong_is_refused_before_anything_listens(run, port, monkeypatch):
    monkeypatch.delenv("TSPDB_TOKEN", raising=False)
    for flags, words in (
        (["--host", "0.0.0.0"], "--no-token"),
        (["--token", ""], "a token must be"),
        (["--port", port], "cannot listen"),
        (["--workers", 0], "from 1 to"),
        (["--roads", "none.osm"], "none.osm"),
    ):
        code, out, err = run("serve", *flags)
        assert (code, out, words in err) == (2, "", True)
    monkeypatch.setitem(sys.modules, "uvicorn", None)
    assert "[serve]" in run("serve")[2]


@pytest.mark.parametrize(
    ("body", "status", "code", "words"),
    [
        (b"", 400, 2, "must not be empty"),
        (b"{]", 400, 2, "line 1"),
        (b"[" * 9, 400, 2, "8"),
        (b" " * 100_001, 413, 4, "--max-size"),
        (iter([b" " * 50_001] * 2), 413, 4, "--max-size"),
        (random_request(0, 41), 413, 4, "41 locations"),
        (SMALL | {"vehicles": SMALL["vehicles"][:1] * 10}, 413, 4, "--max-vehicles"),
    ],
    ids=range(7),
)
def test_a_bad_or_large_request_is_refused(port, body, status, code, words):
    found, reply = ask(port, body)
    assert (found, reply["code"], words in reply["error"]) == (status, code, True)


def test_a_request_cannot_name_its_roads(port):
    yard = [5.003, 52.0]
    given = {"vehicles": [{"id": 1, "start": yard}], "jobs": [{"id": 1, "location": yard}]}
    reply = ask(port, given | {"roads": "a.osm", "options": {"roads": "a.osm", "i": "a"}})[1]
    assert '"roads", "options.roads", "options.i"' in reply["warnings"][0]


def test_other_paths_and_methods_get_json(port):
    assert [ask(port, None, *way)[0] for way in (("/x",), ("/", "GET"), ("/health/",))] == [
        404,
        405,
        404,
    ]


def test_a_request_that_never_arrives_gives_its_place_up():
    with running_server("--workers", 1, "--queue", 0, "--max-upload-time", 0.2) as (port, _):
        with socket.create_connection(("127.0.0.1", port)) as slow:
            slow.sendall(b"POST / HTTP/1.1\r\nHost: localhost\r\nContent-Length: 9\r\n\r\n{")
            assert b" 408 " in slow.recv(1000)
        assert ask(port, SMALL)[0] == 200


#: This server gives every search an endless effort, so that only a limit or a stop can end it.
ENDLESS = (
    "from tspdb_rs import _cli, _core; _core.default_iterations = lambda rows: 10**12\n"
    "raise SystemExit(_cli.main())"
)
LONG = random_request(1, 60)


def is_solving(process):
    """Whether a server is busy, which it is only while it solves."""
    return psutil.Process(process.pid).cpu_percent(0.3) > 20


def test_a_full_queue_gives_503_and_a_client_that_hangs_up_stops_its_solve():
    with running_server("--workers", 1, "--queue", 1, program=ENDLESS) as (port, process):
        running = send(port, LONG)
        wait_until(lambda: is_solving(process))
        waiting = send(port, LONG)
        assert is_healthy(port)
        status, reply = ask(port, SMALL)
        assert (status, "busy" in reply["error"]) == (503, True)
        waiting.close()
        running.close()
        wait_until(lambda: not is_solving(process))
        assert ask(port, LONG | {"options": {"l": 0.05}})[0] == 200


def test_the_servers_time_limit_caps_a_requests():
    with running_server("--max-time", 0.05, program=ENDLESS) as (port, _):
        assert ask(port, LONG | {"options": {"l": 1e6}})[0] == 200
    with running_server("--max-time", 0) as (port, _):
        status, reply = ask(port, as_plan(SMALL, ask(port, SMALL)[1]) | {"options": {"c": True}})
        assert (status, "--max-time" in reply["error"]) == (413, True)


def test_sigterm_answers_what_is_running_and_what_waits():
    with running_server("--workers", 1, "--grace", 0.2, program=ENDLESS) as (port, process):
        running = send(port, LONG)
        wait_until(lambda: is_solving(process))
        waiting = send(port, LONG)
        assert is_solving(process)
        process.send_signal(signal.SIGTERM)
        status, reply = received(running)
        assert (status, "stopped early" in reply["warnings"][0]) == (200, True)
        assert received(waiting) == (503, {"code": 1, "error": "the server is stopping; try again"})
        assert process.wait() == 0


def test_a_client_that_hangs_up_ends_the_asking_of_the_roads():
    # A table of 250 places takes nine requests. The client leaves while the first is answered.
    jobs = [{"id": k, "location": [5, 52 + k / 10**6]} for k in range(1, 250)]
    request = {"vehicles": [{"id": 1, "start": [5, 52]}], "jobs": jobs}
    asked, has_left = [], threading.Event()

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            has_left.wait()
            with urllib.request.urlopen(url + self.path) as real:
                self.send_response(200), self.end_headers(), self.wfile.write(real.read())

        def log_message(self, *_):
            pass

    with osrm_routed(MAP) as url, HTTPServer(("127.0.0.1", 0), Handler) as roads:
        threading.Thread(target=roads.serve_forever, daemon=True).start()
        address = f"http://127.0.0.1:{roads.server_port}"
        with running_server("--roads", address, "--workers", 1) as (port, _):
            leaving = send(port, request)
            wait_until(lambda: asked)
            leaving.close()
            assert is_healthy(port)
            has_left.set()
            assert ask(port, SMALL)[0] == 200
        roads.shutdown()
    assert len(asked) < 9

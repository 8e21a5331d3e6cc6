"""A real server, a front that can spoil its replies, and each client behind one blocking interface."""

import asyncio
import json
import os
import subprocess
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import httpx
import pytest

import paceline

ADMIN, CALLER = "token-of-the-admin-1", "token-of-the-caller-2"


class Server:
    def __init__(self, folder):
        self.folder, self.port = folder, "0"
        holders = [
            {"name": role, "role": role, "token": token} for role, token in (("admin", ADMIN), ("caller", CALLER))
        ]
        (folder / "tokens.yaml").write_text(json.dumps(holders))

    def start(self):
        flags = ["--data", "data", "--tokens-file", "tokens.yaml", "--port", self.port, "--json"]
        command = [os.environ["NODE"], os.environ["PACELINE_BIN"], "serve", *flags]
        self.process = subprocess.Popen(command, cwd=self.folder, stdout=subprocess.PIPE)
        self.url = json.loads(self.process.stdout.readline())["url"].rstrip("/")
        self.port = self.url.rsplit(":", 1)[1]

    def kill(self):
        self.process.kill()
        self.process.communicate()


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    server = Server(tmp_path_factory.mktemp("server"))
    server.start()
    yield server
    server.kill()


class Spoiler(BaseHTTPRequestHandler):
    """Passes each request on. While `faults` has any, the reply is then dropped, or replaced by one of them."""

    def do_POST(self):
        front, body = self.server, self.rfile.read(int(self.headers["content-length"]))
        front.bodies.append(json.loads(body))
        headers = {name: self.headers[name] for name in ("authorization", "content-type")}
        reply = front.upstream.post(self.path, content=body, headers=headers)
        fault = front.faults.pop(0) if front.faults else (reply.status_code, {}, reply.content)
        if fault != "drop":
            status, headers, content = fault
            self.send_response(status)
            for name, value in headers.items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(content)

    def log_message(self, *_):
        pass


@pytest.fixture
def front(server):
    with ThreadingHTTPServer(("127.0.0.1", 0), Spoiler) as front:
        front.url, front.faults, front.bodies = f"http://127.0.0.1:{front.server_port}", [], []
        threading.Thread(target=front.serve_forever, args=[0.01]).start()
        with httpx.Client(base_url=server.url, trust_env=False) as front.upstream:
            yield front
        front.shutdown()


class Blocking:
    def __init__(self, *args, **kwargs):
        self.client = paceline.AsyncClient(*args, **kwargs)
        self.loop = asyncio.new_event_loop()

    def __getattr__(self, name):
        return lambda *args, **kwargs: self.loop.run_until_complete(getattr(self.client, name)(*args, **kwargs))

    def disconnect(self):
        self.loop.run_until_complete(self.client.disconnect())
        self.loop.close()


@pytest.fixture(params=[paceline.Client, Blocking], ids=["Client", "AsyncClient"])
def connect(request, server):
    clients = []

    def connect(url=server.url, token=ADMIN, **options):
        clients.append(request.param(url, token, **options))
        return clients[-1]

    yield connect
    for client in clients:
        client.disconnect()


@pytest.fixture
def client(connect):
    return connect()


@pytest.fixture
def opened(server, request):
    """Opens a campaign that is first come, first served, with a budget of 10 and holds of 3. Gives its id."""

    def opened(**more):
        settings = {
            "id": request.node.name,
            "feedback": "bandit",
            "preset": "asap",
            "maxReward": 1,
            "resources": {"usd": {"budget": 10, "maxCost": 3}},
            "actions": ["call"],
            "horizon": {"rounds": 1_000_000},
            **more,
        }
        with paceline.Client(server.url, ADMIN) as client:
            client.open(settings)
        return settings["id"]

    return opened

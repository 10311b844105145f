"""What a gateway of the release wrote to Redis is read by the new one."""
import base64
import hmac
import socket
import sys
import threading
import time
import uuid
from contextlib import contextmanager
from http.client import HTTPConnection
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from builds import PROGRAMS
from support import HERE, WORK, eventually, java, overlooked, redis_server, server

SECRET = "a-secret-of-at-least-thirty-two-bytes"
LIMITS = ("fixed-window", "token-bucket")
ENTRIES = {
    "cache entry": ("/cached/plain?page=2", {}),
    "English variant": ("/cached/varied", {"Accept-Language": "en"}),
    "French variant": ("/cached/varied", {"Accept-Language": "fr"}),
    "tagged entry": ("/cached/tagged", {}),
    "entry of a routing rule": ("/routed", {"x-track": "beta"}),
}


def check(old, new):
    return hand_over("redis", old, new, flush=False)


def self_test(old, new):
    states = (*LIMITS, *ENTRIES, "purge by tag", "open circuit", "used nonce")
    problems = hand_over("redis-self-test", old, new, flush=True)
    return overlooked(problems, *(f"{state}: expected" for state in states))


def hand_over(name, old, new, flush):
    with redis_server(new) as redis, backend() as upstream:
        signature = sign()
        with gateway(f"{name}-old", old, redis, upstream) as client:
            bodies = write(client, redis, signature)
        if flush:
            command(redis, "FLUSHALL")
        with gateway(f"{name}-new", new, redis, upstream) as client:
            return [f"{state}: expected '{expected}' in: {answer}"
                    for state, expected, answer in read(client, bodies, signature) if expected not in answer]


def write(client, redis, signature):
    """Leaves each kind of state in Redis, and returns the bodies of the cached responses."""
    for limit in LIMITS:
        for _ in range(3):
            client.get(f"/{limit}?key=ann")
    for entry, request in ENTRIES.items():
        require(entry, lambda: "x-cache: HIT" in client.get(*request))
    client.get("/circuit", {"x-status": "500"})
    require("open circuit", lambda: command(redis, "EXISTS stoma:shop:v1:circuits") == ":1")
    require("nonce", lambda: "status 200" in client.get("/signed", signature))
    return {entry: client.get(*request).rpartition(" | ")[2] for entry, request in ENTRIES.items()}


def read(client, bodies, signature):
    """Yields each kind of state, the text that shows it was read, and the gateway's answer."""
    for limit in LIMITS:
        yield limit, "x-ratelimit-remaining: 6 ", client.get(f"/{limit}?key=ann")
    for entry, request in ENTRIES.items():
        # A miss would store a tagged entry of the new version, which the purge would then find.
        yield entry, bodies[entry], client.get(request[0], {**request[1], "Cache-Control": "only-if-cached"})
    yield "purge by tag", '{"purged":1}', client.send("DELETE", "/actuator/stoma/cache?tag=sale")
    yield "purged entry", "x-cache: MISS", client.get(*ENTRIES["tagged entry"])
    # Gateways poll for open circuits once a second.
    eventually(lambda: "circuit_open" in client.get("/circuit"), 5)
    yield "open circuit", "circuit_open", client.get("/circuit")
    yield "used nonce", "status 401", client.get("/signed", signature)
    yield "unused nonce", "status 200", client.get("/signed", sign())


def require(state, condition):
    if not eventually(condition, 30):
        sys.exit(f"A gateway stored no {state} in Redis. Its log is in {WORK}")


def sign():
    """The headers of an RFC 9421 signature with a new nonce."""
    parameters = f'("@path");created={int(time.time())};keyid="one";nonce="{uuid.uuid4()}"'
    digest = hmac.digest(SECRET.encode(), f'"@path": /signed\n"@signature-params": {parameters}'.encode(), "sha256")
    return {"Signature-Input": f"sig={parameters}", "Signature": f"sig=:{base64.b64encode(digest).decode()}:"}


def command(redis, line):
    with socket.create_connection(("127.0.0.1", redis), timeout=10) as connection:
        connection.sendall(f"{line}\r\n".encode())
        return connection.makefile().readline().strip()


@contextmanager
def gateway(name, build, redis, upstream):
    options = [f"--spring.config.location=file:{HERE}/redis-gateway.yml", f"--redis.port={redis}",
               f"--backend=http://127.0.0.1:{upstream}", f"--secret={SECRET}"]
    launch = java([PROGRAMS, *build.class_path], "compatibility.GatewayApplication", *options)
    with server(name, lambda port: [*launch, f"--server.port={port}"]) as port:
        client = Client(port)
        # A cold JVM can miss the 250 ms deadline of its first calls to Redis.
        for limit in LIMITS:
            require(limit, lambda: "x-ratelimit-remaining" in client.get(f"/{limit}?key={name}"))
        require("cache entry", lambda: "x-cache: HIT" in client.get(f"/cached/{name}"))
        require("nonce", lambda: "status 200" in client.get("/signed", sign()))
        yield client


class Client:
    """Gives each response as one line: the status, the headers and the body."""

    def __init__(self, port):
        self.port = port

    def get(self, target, headers=None):
        return self.send("GET", target, headers)

    def send(self, method, target, headers=None):
        connection = HTTPConnection("127.0.0.1", self.port, timeout=30)
        # Host and port are part of a cache key, and the two gateways' own ports differ.
        connection.request(method, target, headers={"Host": "shop.example", **(headers or {})})
        response = connection.getresponse()
        fields = [f"{name.lower()}: {value}" for name, value in response.getheaders()]
        answer = " | ".join([f"status {response.status}", *fields, response.read().decode()])
        connection.close()
        return answer


class Backend(BaseHTTPRequestHandler):
    """Never gives the same body twice, so a repeated one can only come from the cache."""

    def do_GET(self):
        body = f"{self.path} {uuid.uuid4()}".encode()
        self.send_response(int(self.headers.get("x-status", 200)))
        self.send_header("Connection", "close")
        self.send_header("Content-Length", str(len(body)))
        self.send_header("Cache-Control", "max-age=3600")
        if self.path.endswith("/varied"):
            self.send_header("Vary", "Accept-Language")
        if self.path.endswith("/tagged"):
            self.send_header("cache-tag", "product-7, sale")
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@contextmanager
def backend():
    with ThreadingHTTPServer(("127.0.0.1", 0), Backend) as upstream:
        threading.Thread(target=upstream.serve_forever, daemon=True).start()
        try:
            yield upstream.server_port
        finally:
            upstream.shutdown()

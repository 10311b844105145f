"""Gateways whose database holds many consumers or routes."""
import csv
import hashlib
import http.client
import json
import random
import statistics
import time
import zipfile

from . import configs
from .processes import HOST, WORK, Failure, Server, output_of, progress
from .rig import Rig, jar_of
from .scenarios import Gateway

CONSUMERS = 100_000
ACTIVE_CONSUMERS = 1_000
ROUTES = 10_000
WRITES = 20
PROFILES = ("stoma", "database")


def consumers() -> list[tuple[str, str, str]]:
    keys = [f"stoma_{random.randbytes(32).hex()}" for _ in range(CONSUMERS)]
    for name, count in ("keys", CONSUMERS), ("active-keys", ACTIVE_CONSUMERS):
        (WORK / name).write_text("".join(f"{key}\n" for key in random.sample(keys, count)))
    return [("consumer", f"consumer{number}", json.dumps({"plan": "large", "enabled": True, "keys": [
        {"id": f"{number:012x}", "sha256": hashlib.sha256(key.encode()).hexdigest(), "created": "2030-01-01T00:00:00Z"}]}))
        for number, key in enumerate(keys)]


def route(rig: Rig, name: str) -> str:
    return (f"path: /{name}/**\nupstream: {rig.upstream}\n"
            "policies:\n  - {type: api-key-auth, consumers: true}\n  - plan\n")


def create_schema(rig: Rig, gateway: Gateway) -> None:
    with rig.gateway(gateway, all_cores=True):
        pass


def fill(gateway: Gateway, documents: list[tuple[str, str, str]]) -> None:
    """Adds rows with H2's own tool: the API would take many minutes."""
    progress(f"Storing {len(documents):,} documents")
    with (WORK / "documents.csv").open("w", newline="") as file:
        csv.writer(file).writerows([("kind", "name", "body"), *documents])
    with zipfile.ZipFile(jar_of(PROFILES)) as jar:
        h2 = jar.extract(next(name for name in jar.namelist() if name.startswith("BOOT-INF/lib/h2-")), WORK)
    said = output_of("java", "-cp", h2, "org.h2.tools.Shell", "-url", f"jdbc:h2:file:{WORK / gateway.name}/stoma", "-user", "stoma", "-password", "",
                     "-sql", f"insert into stoma_documents select *, 1 from csvread('{WORK}/documents.csv', null, 'preserveWhitespace=true');"
                             "insert into stoma_revisions values (1, 0, 'benchmark', 'create', 'plan', 'none', null, null, null)")
    if f"Update count: {len(documents)}" not in said:
        raise Failure(f"H2 did not store the documents: {said[-500:]}")


def call(server: Server, method: str, path: str, body: str | None = None) -> tuple[int, bytes]:
    connection = http.client.HTTPConnection(HOST, server.port, timeout=120)
    try:
        connection.request(method, path, body, {"x-api-key": configs.ADMIN_KEY, "content-type": "application/yaml"})
        response = connection.getresponse()
        return response.status, response.read()
    finally:
        connection.close()


def start_with_consumers(rig: Rig, contender: str) -> str:
    """A gateway listens only once it has read its database."""
    gateway, times = Gateway(f"{contender}-start", PROFILES, configs.stoma_managed(f"{contender}-start")), []
    create_schema(rig, gateway)
    for count in 0, CONSUMERS:
        if count:
            fill(gateway, consumers())
        start = time.monotonic()
        with rig.gateway(gateway, all_cores=True) as server:
            times.append(time.monotonic() - start)
            if json.loads(call(server, "GET", "/_stoma/api/status")[1])["consumerCount"] != count:
                raise Failure("the consumers were not read")
            heap = server.live_heap_mb()
    return (f"Starts in {times[1]:.1f} s with {CONSUMERS:,} consumers and {times[0]:.1f} s with none: {times[1] - times[0]:.1f} s more."
            f" {heap:.0f} MB live")


def write_among_routes(rig: Rig, contender: str) -> str:
    gateway = Gateway(f"{contender}-stored", PROFILES, configs.stoma_managed(f"{contender}-stored"))
    create_schema(rig, gateway)
    fill(gateway, [("route", f"service{number}", route(rig, f"service{number}")) for number in range(ROUTES)])
    start, times = time.monotonic(), []
    with rig.gateway(gateway, all_cores=True) as server:
        started = time.monotonic() - start
        if call(server, "GET", f"/service{ROUTES // 2}/json")[0] != 401:
            raise Failure("the stored routes are not served")
        for number in range(WRITES):
            start = time.monotonic()
            stored = call(server, "PUT", f"/_stoma/api/routes/new{number}", route(rig, f"new{number}"))
            if stored[0] != 201 or call(server, "GET", f"/new{number}/json")[0] != 401:
                raise Failure(f"a new route is not served: {stored}")
            times.append(time.monotonic() - start)
        progress("  " + " ".join(f"{each:.2f}" for each in times))
        return (f"With {ROUTES:,} stored routes, a write is served in {statistics.median(times):.2f} s (median of {WRITES}), the first in"
                f" {times[0]:.2f} s and the slowest in {max(times):.2f} s. Starts in {started:.1f} s. {server.live_heap_mb():.0f} MB live")


RUNS = {"consumers-start": (start_with_consumers, ("stoma",)), "route-write": (write_among_routes, ("stoma",))}

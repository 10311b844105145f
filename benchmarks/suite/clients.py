"""The load generators. Each returns what it counted, so that the scenarios need not know which one ran."""
import json
import re
import socket
import ssl
import time
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

from .processes import HOME, HOST, WORK, Failure, output_of

CONNECTIONS = 50
HTTP2_CONNECTIONS = 10
HANDSHAKERS = 4
GROUP = "X25519"
# With Host and the token, what a page's fetch() sends.
BROWSER_HEADERS = {
    "User-Agent": "Mozilla/5.0 (X11; Linux x86_64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/140.0.0.0 Safari/537.36",
    "Accept": "application/json, text/plain, */*",
    "Accept-Encoding": "gzip, deflate, br, zstd",
    "Accept-Language": "en-GB,en;q=0.9",
    "Referer": "https://shop.example/orders/recent",
    "Sec-Fetch-Mode": "cors",
    "Sec-Fetch-Site": "same-site",
    "Cookie": "theme=dark; consent=essential; visitor=5f1c2a9e7b3d4c60",
}


class Load(NamedTuple):
    requests: int
    seconds: float
    p99_ms: float
    failed: int


def percentile(values: list[float], share: float) -> float:
    return sorted(values)[int(len(values) * share)] if values else 0


def header_options(headers: dict[str, str]) -> list[str]:
    return [word for name, value in headers.items() for word in ("-H", f"{name}: {value}")]


def wrk(url: str, seconds: int, headers: dict[str, str], script_arguments: list[object]) -> Load:
    report = output_of("wrk", "-t1", f"-c{CONNECTIONS}", f"-d{seconds}s", "--timeout", "30s", *header_options(headers),
                       "-s", HOME / "files/load.lua", url, "--", *script_arguments, timeout=seconds + 60)
    run = json.loads(report.splitlines()[-1])
    return Load(run["requests"], run["micros"] / 1e6, run["p99"] / 1000, run["refused"] + run["broken"])


def h2load(url: str, seconds: int, headers: dict[str, str]) -> Load:
    log = WORK / "h2load.log"
    log.unlink(missing_ok=True)
    report = output_of("h2load", f"-c{HTTP2_CONNECTIONS}", f"-m{CONNECTIONS // HTTP2_CONNECTIONS}", f"-D{seconds}",
                       f"--log-file={log}", *header_options(headers), url, timeout=seconds + 60)
    if "Application protocol: h2\n" not in report:
        raise Failure("the server did not agree to HTTP/2")
    rows = [line.split() for line in log.read_text().splitlines()]
    errored = int(re.search(r"(\d+) errored", report)[1])
    return Load(len(rows), seconds, percentile([int(row[2]) / 1000 for row in rows], 0.99),
                errored + sum(row[1] != "200" for row in rows))


def tls_context() -> ssl.SSLContext:
    """Offers one group and no session, so that every server does the same work."""
    context = ssl.create_default_context(cafile=WORK / "certificate.pem")
    context.minimum_version = ssl.TLSVersion.TLSv1_3
    context.set_ecdh_curve(GROUP)
    return context


def new_connections(port: int, path: str, seconds: int, headers: dict[str, str]) -> Load:
    """A full handshake for each request. wrk would resume its sessions."""
    lines = [f"GET {path} HTTP/1.1", f"Host: {HOST}:{port}", "Connection: close", *(": ".join(each) for each in headers.items())]
    request, context, end = "\r\n".join([*lines, "\r\n"]).encode(), tls_context(), time.monotonic() + seconds

    def repeat(_: int) -> list[tuple[float, bool]]:
        results = []
        while (start := time.monotonic()) < end:
            with context.wrap_socket(socket.create_connection((HOST, port), 30), server_hostname=HOST) as connection:
                connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                if connection.session_reused:
                    raise Failure("a TLS session was resumed")
                connection.sendall(request)
                reply = b"".join(iter(lambda: connection.recv(8192), b""))
            results.append(((time.monotonic() - start) * 1000, reply.startswith(b"HTTP/1.1 200")))
        return results

    with ThreadPoolExecutor(HANDSHAKERS) as threads:
        done = [result for results in threads.map(repeat, range(HANDSHAKERS)) for result in results]
    return Load(len(done), seconds, percentile([millis for millis, _ in done], 0.99), sum(not good for _, good in done))


def at_fixed_rate(port: int, path: str, rate: float, seconds: int) -> dict[str, float]:
    """Latency in milliseconds by percentile, from the moment at which each request was due."""
    return json.loads(output_of("java", "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-Xmn400m", HOME / "files/FixedRate.java",
                                port, path, round(rate), seconds, CONNECTIONS, timeout=seconds + 60))

"""Drives one scenario on one gateway."""
import http.client
import statistics
from dataclasses import dataclass, field
from pathlib import Path

from . import clients
from .clients import Load
from .documents import ORDER
from .processes import HOME, HOST, TARGET, WORK, Failure, Server, output_of, progress
from .rig import ANSWER, LARGE
from .scenarios import Scenario
from .sessions import log_in

ORIGIN = "https://shop.example"
KEY_FILES = {"keys", "active-keys"}
# Well above what one core can verify.
DISTINCT_TOKENS_PER_SECOND = 15_000


def mint_tokens(distinct: bool, rounds: int, seconds: int) -> None:
    """Each round gets distinct tokens of its own, so that no cache has seen them."""
    progress("Signing tokens")
    files = ["rotating=200"]
    if distinct:
        files += [f"distinct{n}={seconds * DISTINCT_TOKENS_PER_SECOND}" for n in range(rounds + 1)]
    output_of("java", HOME / "files/Tokens.java", WORK, *files)


@dataclass
class Trial:
    scenario: Scenario
    contender: str
    server: Server
    samples: list[dict[str, float]] = field(default_factory=list)
    allocated_kb: float | None = None
    half_rate: dict[str, float] | None = None
    sent: int = 0

    def __str__(self) -> str:
        return f"{self.scenario.name} on {self.contender}"

    @property
    def uploads(self) -> bool:
        return self.scenario.path.endswith("/upload")

    @property
    def tls(self) -> bool:
        return self.scenario.gateways[0].tls

    @property
    def headers(self) -> dict[str, str]:
        return {"Origin": ORIGIN} | (clients.BROWSER_HEADERS if self.tls else {})

    def first_credential(self) -> dict[str, str]:
        with self.token_file(0).open() as tokens:
            name, prefix = self.credential
            return {name: prefix + tokens.readline().strip()}

    def median(self, figure: str) -> float:
        return statistics.median(sample[figure] for sample in self.samples)

    def token_file(self, round_number: int) -> Path:
        return WORK / (f"distinct{round_number}" if self.scenario.tokens == "distinct" else self.scenario.tokens)

    @property
    def credential(self) -> tuple[str, str]:
        """The header for a line of the token file, and what goes before the line."""
        if self.scenario.tokens in KEY_FILES:
            return "X-Api-Key", ""
        return ("Cookie", "") if self.scenario.tokens == "sessions" else ("Authorization", "Bearer ")

    def check(self) -> None:
        """Makes sure that the gateway does the work it is about to be timed on."""
        headers = self.headers
        if self.scenario.tokens == "sessions":
            cookies = [log_in(self.server.port, token) for token in (WORK / "rotating").read_text().split()]
            self.token_file(0).write_text("".join(f"{cookie}\n" for cookie in cookies))
        if self.scenario.tokens:
            if self.contender in ("stoma", "scg") and not self.scenario.open and self.send(headers)[0].status != 401:
                raise Failure("a request with no token was let in")
            headers |= self.first_credential()
        if self.scenario.order:
            headers["Content-Type"] = "application/json"
        if self.scenario.order == "checked" and self.send(headers, b"{}")[0].status != 400:
            raise Failure("an empty order was let in")
        for _ in range(3):  # The first ones open connections and fill the cache.
            response, body = self.send(headers)
        if response.status != 200 or body != (LARGE if self.scenario.path.endswith("/download") else ANSWER):
            raise Failure(f"the answer was {response.status} {body[:200]!r}")
        proof = self.scenario.proof
        if proof and proof not in (f"{name.lower()}: {value}" for name, value in response.getheaders()):
            raise Failure(f"the answer lacks {proof}")

    def send(self, headers: dict[str, str], body: bytes | None = None) -> tuple[http.client.HTTPResponse, bytes]:
        body = body or (LARGE if self.uploads else ORDER if self.scenario.order else None)
        connection = (http.client.HTTPSConnection(HOST, self.server.port, timeout=30, context=clients.tls_context()) if self.tls
                      else http.client.HTTPConnection(HOST, self.server.port, timeout=30))
        try:
            connection.request("POST" if body else "GET", self.scenario.path, body, headers)
            response = connection.getresponse()
            return response, response.read()
        finally:
            connection.close()

    def drive(self, seconds: int, round_number: int = 0) -> Load:
        url = f"{'https' if self.tls else 'http'}://{HOST}:{self.server.port}{self.scenario.path}"
        if self.scenario.client == "h2load":
            return clients.h2load(url, seconds, self.headers | self.first_credential())
        if self.scenario.client == "handshakes":
            return clients.new_connections(self.server.port, self.scenario.path, seconds, self.headers | self.first_credential())
        arguments = ["upload", WORK / "large"] if self.uploads else []
        if self.scenario.order:
            arguments = ["upload", WORK / "order.json", "application/json"]
        if self.scenario.tokens:
            arguments = ["tokens", self.token_file(round_number), *self.credential,
                         str(self.sent if self.scenario.tokens in KEY_FILES else 0)]
        run = clients.wrk(url, seconds, self.headers, arguments)
        self.sent += run.requests
        return run

    def measure(self, seconds: int, round_number: int) -> None:
        self.drive(1)  # Reopens the upstream connections that idled out while others ran.
        before, compiler_before = self.server.cpu(), self.server.compiler_cpu()
        run = self.drive(seconds, round_number)
        cpu, requests = self.server.cpu() - before, run.requests
        if run.failed or not requests:
            raise Failure(f"{run.failed} error statuses or socket errors in {requests} requests")
        if self.scenario.tokens == "distinct" and requests > seconds * DISTINCT_TOKENS_PER_SECOND:
            raise Failure("the tokens ran out: raise DISTINCT_TOKENS_PER_SECOND")
        sample = {"rate": requests / run.seconds, "cpu": cpu / requests * 1e6, "p99": run.p99_ms,
                  "resident": self.server.resident_mb(), "jit": (self.server.compiler_cpu() - compiler_before) / cpu}
        self.samples.append(sample)
        progress(f"  {self!s:30} {sample['rate']:8,.0f}/s {sample['cpu']:8.1f} µs   p99 {sample['p99']:.1f} ms")

    def measure_allocation(self, seconds: int) -> None:
        before = self.server.allocated_bytes()
        requests = self.drive(seconds).requests
        self.allocated_kb = (self.server.allocated_bytes() - before) / requests / 1024

    def measure_at_half_rate(self, seconds: int) -> None:
        rate = self.median("rate") / 2
        # Another client takes other branches, and the gateway's core compiles them first.
        clients.at_fixed_rate(self.server.port, self.scenario.path, rate, 2 * seconds)
        self.half_rate = {"rate": rate, **clients.at_fixed_rate(self.server.port, self.scenario.path, rate, seconds)}

    def profile(self, seconds: int) -> None:
        recording = TARGET / f"{self.scenario.name}-{self.contender}.jfr"
        progress(f"Recording {recording}")
        # Starting JFR for the first time discards compiled code, so a throwaway recording goes first.
        for _ in range(2):
            self.server.jcmd("JFR.start", "name=run", "settings=profile", "jdk.ExecutionSample#period=2ms")
            self.drive(seconds)
            self.server.jcmd("JFR.stop", "name=run", f"filename={recording}")


def warm_up(trials: list[Trial], seconds: int) -> None:
    """Takes one server through its scenarios, for up to three times as long if the JIT compiler is still busy."""
    server, step, spent = trials[0].server, min(2, seconds), 0
    progress(f"Warming up {server.name}")
    while True:
        before = server.compiler_cpu()
        for trial in trials:
            trial.drive(step)
        spent += step * len(trials)
        compiling = (server.compiler_cpu() - before) / (step * len(trials))
        if spent >= 3 * seconds or (spent >= seconds and compiling < 0.03):
            progress(f"  {spent} s; the compiler now takes {compiling:.0%} of the core")
            return

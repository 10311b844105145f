"""Each check raises AssertionError if something that was acknowledged is lost, or something is half there."""
import concurrent.futures
import contextlib
import http.client
import os
import random
import signal
import subprocess
import tempfile
import time
import traceback
from pathlib import Path

from servers import Gateway, Postgres, eventually

WRITERS = 3
MAX_WRITES = 5000


class Skipped(Exception):
    pass


class Rig(contextlib.ExitStack):
    """One database, and the gateways on it."""

    def __init__(self):
        super().__init__()
        self.folder = Path(self.enter_context(tempfile.TemporaryDirectory()))
        self.folder.chmod(0o755)
        self.disk = self.folder / "disk"
        self.disk.mkdir()
        self.arguments = [f"--stoma.data-dir={self.disk}/h2"]
        self.postgres = None

    def small_disk(self, size):
        if "STOMA_OWN_MOUNTS" not in os.environ:
            raise Skipped("a small disk needs root and a mount namespace")
        subprocess.run(["mount", "-t", "tmpfs", "-o", f"size={size}", "none", self.disk], check=True)
        self.callback(subprocess.run, ["umount", "--lazy", self.disk])

    def use_postgres(self):
        self.postgres = Postgres(self.disk / "postgres", self.folder / "postgres.log")
        self.callback(self.postgres.crash)
        self.arguments = self.postgres.arguments

    def spawn(self):
        gateway = Gateway(self.folder, self.arguments)
        self.callback(gateway.kill)
        return gateway


def route(name, text):
    return {"path": f"/{name}", "policies": [{"type": "mock", "allow-in-production": True, "body": text}]}


class Ledger:
    """Writes routes, consumers and keys, and remembers which writes were acknowledged."""

    def __init__(self):
        self.routes, self.tried, self.live, self.revoked, self.count = {}, {}, set(), set(), 0

    def write(self, gateway, name, size=2000):
        """Returns False at the first write that is not acknowledged."""
        self.tried[name] = random.randbytes(size // 2).hex() + "."
        if gateway.api("PUT", f"routes/{name}", route(name, self.tried[name]))[0] != 201:
            return False
        self.routes[name] = self.tried[name]
        self.count += 1
        if gateway.api("PUT", f"consumers/{name}", {"plan": "free"})[0] != 201:
            return False
        keys = [gateway.api("POST", f"consumers/{name}/keys") for _ in range(2)]
        if any(status != 201 for status, _ in keys):
            return False
        self.live.add(keys[0][1]["key"])
        if gateway.api("DELETE", f"consumers/{name}/keys/{keys[1][1]['id']}")[0] != 204:
            return False
        self.revoked.add(keys[1][1]["key"])
        return True

    def write_until_refused(self, gateway, prefix, size=2000):
        with contextlib.suppress(OSError, http.client.HTTPException):
            for number in range(MAX_WRITES):
                if not self.write(gateway, f"{prefix}-{number}", size):
                    return

    def upset_during_writes(self, gateways, prefix, upset):
        before = self.count
        with concurrent.futures.ThreadPoolExecutor(WRITERS) as pool:
            writers = [pool.submit(self.write_until_refused, gateways[n % len(gateways)], f"{prefix}{n}") for n in range(WRITERS)]
            try:
                eventually(lambda: self.count >= before + 12, 60, "writes are acknowledged")
                time.sleep(random.random() / 2)
            finally:
                upset()
            for writer in writers:
                writer.result()

    def verify(self, gateway):
        for name, text in self.tried.items():
            status, body = gateway.call("GET", f"/{name}")
            assert (status, body) == (200, text) or (status == 404 and name not in self.routes), f"Route {name} answers {status}"
            revisions = gateway.api("GET", f"revisions?kind=route&name={name}")[1]["items"]
            assert len(revisions) == (status == 200), f"Route {name} answers {status}, and has {len(revisions)} revisions"
        assert {gateway.call("GET", "/paid", key=key)[0] for key in self.live} == {200}, "An issued key is lost"
        assert {gateway.call("GET", "/paid", key=key)[0] for key in self.revoked} == {401}, "A revoked key is back"


def killed_in_the_middle_of_writes(rig):
    ledger, gateway = Ledger(), rig.spawn().ready()
    for kill in range(3):
        ledger.upset_during_writes([gateway], f"kill{kill}-", gateway.kill)
        gateway = rig.spawn().ready()
        ledger.verify(gateway)
    # The checks have used the keys, and counts are saved once a second.
    time.sleep(2.5)
    used = [item["quota"]["used"] for item in gateway.api("GET", "consumers?limit=500")[1]["items"]]
    gateway.kill()
    after = [item["quota"]["used"] for item in rig.spawn().ready().api("GET", "consumers?limit=500")[1]["items"]]
    assert after == used and sum(used) > 0, "Counts that were seconds old are lost"
    return f"{len(ledger.routes)} routes, {len(ledger.live)} keys, {len(ledger.revoked)} revoked"


def disk_fills(rig):
    ledger, gateway = Ledger(), rig.spawn().ready()
    assert ledger.write(gateway, "first")
    space = os.statvfs(rig.disk)
    filler = rig.disk / "filler"
    filler.write_bytes(bytes(space.f_bavail * space.f_frsize - 500_000))
    ledger.write_until_refused(gateway, "big", 100_000)
    assert gateway.api("PUT", "routes/more", route("more", random.randbytes(100_000).hex()))[0] == 503, "A write to a full disk is not 503"
    assert gateway.call("GET", "/first")[0] == 200, "The gateway does not serve on"
    filler.unlink()
    if rig.postgres and rig.postgres.process.poll() is not None:
        rig.postgres.start()
    eventually(lambda: gateway.api("PUT", "plans/after", {})[0] in (200, 201), 40, "writes work once there is room")
    ledger.verify(gateway)
    gateway.kill()
    ledger.verify(rig.spawn().ready())
    return f"{len(ledger.routes)} routes"


def h2_kill(rig):
    return killed_in_the_middle_of_writes(rig)


def h2_full_disk(rig):
    rig.small_disk("16m")
    return disk_fills(rig)


def h2_second_process(rig):
    ledger, first = Ledger(), rig.spawn().ready()
    assert ledger.write(first, "before")
    second = rig.spawn()
    assert second.process.wait(120) != 0 and "in use by another process" in second.log.read_text(), second.log.read_text()[-2000:]
    assert ledger.write(first, "after")
    ledger.verify(first)
    return "refused"


def postgres_kill(rig):
    rig.use_postgres()
    return killed_in_the_middle_of_writes(rig)


def postgres_full_disk(rig):
    rig.small_disk("96m")
    rig.use_postgres()
    return disk_fills(rig)


def postgres_outages(rig):
    rig.use_postgres()
    # Both start at once, and so both try to create the schema.
    ledger, both = Ledger(), [gateway.ready() for gateway in (rig.spawn(), rig.spawn())]
    ledger.upset_during_writes(both, "crash", rig.postgres.crash)
    assert all(gateway.call("GET", "/crash0-0")[0] in (200, 404) and gateway.api("PUT", "plans/no", {})[0] == 503 for gateway in both)
    rig.postgres.start()
    for gateway in both:
        eventually(lambda: gateway.api("PUT", "plans/after", {})[0] in (200, 201), 40, "writes work again")
        ledger.verify(gateway)

    rig.postgres.send(signal.SIGSTOP)
    start = time.monotonic()
    assert both[0].call("GET", "/paid", key=min(ledger.live))[0] == 200 and time.monotonic() - start < 2, "A request waits for the database"
    assert both[0].api("PUT", "plans/frozen", {})[0] == 503
    rig.postgres.send(signal.SIGCONT)
    for gateway in both:
        eventually(lambda: gateway.api("PUT", "plans/after", {})[0] == 200, 40, "writes work again")

    lags = []
    for number in range(5):
        assert ledger.write(both[0], f"follow{number}")
        lags.append(eventually(lambda: both[1].call("GET", f"/follow{number}")[0] == 200, 2, "the other gateway follows"))
    return f"{len(ledger.routes)} routes; the other gateway follows within {max(lags):.2f} s"


CHECKS = [h2_kill, h2_full_disk, h2_second_process, postgres_kill, postgres_full_disk, postgres_outages]


def main(names):
    tally = {"passed": 0, "failed": 0, "skipped": 0}
    for check in CHECKS:
        if names and check.__name__ not in names:
            continue
        with Rig() as rig:
            try:
                outcome, note = "passed", check(rig)
            except Skipped as reason:
                outcome, note = "skipped", reason
            except Exception:
                logs = "".join(f"\n--- {log.name}\n{log.read_text(errors='replace')[-3000:]}" for log in sorted(rig.folder.glob("*.log")))
                outcome, note = "failed", traceback.format_exc() + logs
        tally[outcome] += 1
        print(f"{check.__name__} {outcome}: {note}", flush=True)
    print("storage: " + ", ".join(f"{count} {outcome}" for outcome, count in tally.items()))
    return 1 if tally["failed"] or not tally["passed"] else 0

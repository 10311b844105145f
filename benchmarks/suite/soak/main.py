"""Runs mixed traffic and faults through Stoma in a 256 MB heap, on loopback."""
import argparse
import asyncio
import random
import re
import time
from pathlib import Path
from typing import NamedTuple

from ..main import positive
from ..processes import HOST, TARGET, Failure, Server, exit_with, progress, require
from ..report import table
from ..rig import build, jar_of, prepare_work_folder
from . import shutdown, upsets
from .client import User
from .ledger import PATIENCE, Ledger
from .traffic import WEIGHTS, Action
from .upsets import Surroundings

PROFILES = ("stoma", "redis")
USERS, ROUNDS = 32, 5
JVM_FLAGS = ["-Xms256m", "-Xmx256m", "-XX:+ExitOnOutOfMemoryError", "-XX:NativeMemoryTracking=summary",
             "-XX:SoftRefLRUPolicyMSPerMB=0", "-Dio.netty.leakDetection.level=paranoid",
             "-Dio.netty.leakDetection.targetRecords=1"]
# A run that never saw one of these has not tested it.
REQUIRED = ["buffer_full", "bulkhead_full", "cache HIT", "rate_limited", "redis_is_full", "answered_while_draining"]


class Usage(NamedTuple):
    heap: float
    direct: float
    descriptors: int


TITLES = ["Live heap MB", "Direct memory MB", "File descriptors"]
# Over the second round's figures. Netty takes direct memory in blocks of 4 MB, one arena at a time.
ALLOWED_GROWTH = Usage(heap=4, direct=16, descriptors=4)


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="benchmarks/soak", description=__doc__)
    add = parser.add_argument
    add("--duration", type=positive, default=600, metavar="SECONDS", help="of traffic (default %(default)s)")
    add("--jar", type=Path, help="an application with the starter and Redis, in place of building one")
    add("--jvm-flag", action="append", default=[], metavar="FLAG", help="as in --jvm-flag=-Dname=value")
    return parser.parse_args()


async def perform(action: Action, user: User) -> None:
    user.last = None
    try:
        async with asyncio.timeout(PATIENCE):
            await action(user)
        user.ledger.seen[action.__name__] += 1
    except Exception as error:  # A garbled response can surface as any error.
        problem = "a hang" if isinstance(error, TimeoutError) else repr(error)
        user.ledger.report(f"{action.__name__}: {problem}: {user.last}")
        user.leave()


async def keep_busy(user: User, actions: dict[Action, float], end: float, rest: float = 0) -> None:
    await asyncio.sleep(rest * random.random() / 2)
    while True:
        await perform(random.choices(list(actions), list(actions.values()))[0], user)
        if time.monotonic() + rest >= end or len(user.ledger.problems) > 100:
            return user.leave()
        await asyncio.sleep(rest)


async def run_round(around: Surroundings, seconds: float) -> None:
    def user(name: object) -> User:
        return User(around.ledger, around.port, f"user{name}")

    end = time.monotonic() + seconds
    faults = [({around.reload: 2, around.faulty_reload: 1}, 1), ({around.target_dies: 1}, 8),
              ({around.redis_fails: 1}, min(30, seconds)), ({around.budget_runs_out: 1}, min(30, seconds))]
    await asyncio.gather(*(keep_busy(user(number), WEIGHTS, end) for number in range(USERS)),
                         *(keep_busy(user("upset"), actions, end, rest) for actions, rest in faults))
    await asyncio.sleep(1)
    for check in (upsets.budget_is_whole, upsets.permits_are_back):
        await keep_busy(user("check"), {check: 1}, 0)
    # Idle upstream connections expire.
    await asyncio.sleep(2)
    around.backend.attempts.clear()
    around.mortal.attempts.clear()


def measure(gateway: Server) -> Usage:
    descriptors = len(list((gateway.proc / "fd").iterdir()))
    # The JVM files direct buffers under "Other".
    direct = re.search(r"Other \(reserved=\d+KB, committed=(\d+)KB", gateway.jcmd("VM.native_memory", "summary"))
    return Usage(gateway.live_heap_mb(), int(direct[1]) / 1024 if direct else 0, descriptors)


async def soak(around: Surroundings, gateway: Server, duration: int) -> list[Usage]:
    await around.backend.start()
    await around.mortal.start()
    usages = []
    while len(usages) < ROUNDS and not around.ledger.problems:
        await run_round(around, duration / ROUNDS)
        if gateway.process.poll() is not None:
            raise Failure(f"The gateway ended: see {gateway.log}")
        usages.append(await asyncio.to_thread(measure, gateway))
        progress(f"Round {len(usages)} of {ROUNDS}: {around.ledger.requests:,} requests; "
                 + ", ".join(f"{title} {value:.0f}" for title, value in zip(TITLES, usages[-1])))
    # Netty reports a collected buffer at a later allocation.
    await keep_busy(User(around.ledger, around.port, "last"), {upsets.budget_is_whole: 1}, 0)
    await shutdown.under_load(gateway, around.ledger, USERS)
    around.backend.die()
    around.mortal.die()
    await asyncio.sleep(0.1)
    return usages


def judge(ledger: Ledger, usages: list[Usage], log: Path) -> None:
    with log.open(errors="replace") as lines:
        errors = [line.strip() for line in lines if re.match(r"\S+ +ERROR |.*(LEAK:|OutOfMemoryError)", line)]
    refusals = [line for line in errors if upsets.REFUSED_RELOAD in line]
    for line in errors:
        if line not in refusals or len(refusals) > ledger.seen["faulty_reload"]:
            ledger.report(f"in the log: {line[:300]}")
    if len(usages) == ROUNDS:
        for title, early, last, allowed in zip(TITLES, usages[1], usages[-1], ALLOWED_GROWTH):
            if last - early > allowed:
                ledger.report(f"{title} grew from {early:.0f} to {last:.0f}")
        for name in [*REQUIRED, *(action.__name__ for action in WEIGHTS)]:
            if not ledger.seen[name]:
                ledger.report(f"{name} never happened: run for longer")


def summary(ledger: Ledger, usages: list[Usage], duration: int) -> str:
    verdict = f"Failed with {len(ledger.problems)} problems" if ledger.problems else "Passed"
    rows = [[str(number), f"{usage.heap:.1f}", f"{usage.direct:.0f}", str(usage.descriptors)]
            for number, usage in enumerate(usages, 1)]
    counts = ", ".join(f"{name.replace('_', ' ')} {count:,}" for name, count in sorted(ledger.seen.items()))
    return "\n".join([f"{verdict}: {ledger.requests:,} requests from {USERS} users, in {len(usages)} rounds of "
                      f"{duration / ROUNDS:.0f} s and a 256 MB heap.\n", table(["After round", *TITLES], rows),
                      f"Counts: {counts}.\n", *(f"- {problem}" for problem in ledger.problems[:20])])


def run(options: argparse.Namespace) -> list[str]:
    require(["java", "jcmd", "mvn", "nginx", "redis-server"])
    if not options.jar:
        build({PROFILES})
    prepare_work_folder()
    ledger = Ledger()
    with Surroundings(ledger) as around, around.nginx():
        around.start_redis()
        around.write_config()
        command = ["java", *JVM_FLAGS, *options.jvm_flag, "-jar", (options.jar or jar_of(PROFILES)).resolve(),
                   f"--spring.config.location=file:{around.config}", f"--server.address={HOST}",
                   f"--server.port={around.port}", f"--spring.data.redis.host={HOST}",
                   f"--spring.data.redis.port={around.redis_port}"]
        with Server("soak", around.port, command) as gateway:
            usages = asyncio.run(soak(around, gateway, options.duration))
    judge(ledger, usages, gateway.log)
    results = summary(ledger, usages, options.duration)
    (TARGET / "soak.md").write_text(results, encoding="utf-8")
    print(f"\n{results}\nSaved as {TARGET / 'soak.md'}. The gateway's log is {gateway.log}")
    return ledger.problems


def main() -> None:
    exit_with(lambda: run(parse_options()))

"""The time from a gateway's launch to its first proxied reply."""
import contextlib
import http.client
import os
import shutil
import statistics
import subprocess
import time

from .processes import HOST, WORK, Failure, free_port, output_of
from .rig import ANSWER, HEAP, Rig, jar_of
from .scenarios import SCG, STOMA, WEBFLUX, Gateway

GATEWAYS = {"stoma": STOMA, "scg": SCG, "webflux": WEBFLUX}
LAUNCHES = 3


def first_reply(command: list[object], port: int, cores: set[int]) -> float:
    start = time.monotonic()
    with (WORK / "start-up.log").open("wb") as log:
        words = ["taskset", "-c", ",".join(map(str, cores)), *map(str, command)]
        process = subprocess.Popen(words, cwd=WORK, stdout=log, stderr=log)
    try:
        while process.poll() is None and time.monotonic() - start < 120:
            with contextlib.suppress(ConnectionError), contextlib.closing(http.client.HTTPConnection(HOST, port, 60)) as client:
                client.request("GET", "/service1/json")
                if client.getresponse().read() != ANSWER:
                    raise Failure("the first reply was not the upstream's")
                return time.monotonic() - start
            time.sleep(0.02)
        raise Failure(f"it did not start: see {WORK / 'start-up.log'}")
    finally:
        process.kill()
        process.wait()


def timed(rig: Rig, command: list[object], port: int) -> str:
    cores = {rig.core, *os.sched_getaffinity(0)}
    seconds = statistics.median(first_reply(command, port, cores) for _ in range(LAUNCHES))
    return f"First reply {seconds:.2f} s after launch (median of {LAUNCHES}, on {len(cores)} cores)"


def from_jar(rig: Rig, contender: str) -> str:
    port = free_port()
    return timed(rig, rig.java(GATEWAYS[contender], port, HEAP), port)


def from_archive(rig: Rig, contender: str) -> str:
    """The steps of docs/internals/performance.md: AOT processing, the jar unpacked, and an archive of classes from one training run."""
    gateway, port = Gateway(f"{contender}-aot", (contender, "aot"), GATEWAYS[contender].config), free_port()
    folder = WORK / gateway.name
    shutil.rmtree(folder, ignore_errors=True)
    output_of("java", "-Djarmode=tools", "-jar", jar_of(gateway.profiles), "extract", "--destination", folder)
    java, *arguments = [folder / word.name if word == jar_of(gateway.profiles) else word for word in rig.java(gateway, port, HEAP)]
    archive = folder / "classes.jsa"
    output_of(java, "-Dspring.aot.enabled=true", f"-XX:ArchiveClassesAtExit={archive}", "-Dspring.context.exit=onRefresh", *arguments)
    return timed(rig, [java, "-Dspring.aot.enabled=true", f"-XX:SharedArchiveFile={archive}", *arguments], port)


RUNS = {"start-up": (from_jar, ("stoma", "scg", "webflux")), "start-up-aot": (from_archive, ("stoma",))}

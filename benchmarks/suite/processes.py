"""Starts servers on loopback, reads their use of CPU and memory, and stops them."""
import contextlib
import os
import shutil
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

HOST = "127.0.0.1"
HOME = Path(__file__).resolve().parent.parent
TARGET = HOME / "target"
WORK = TARGET / "work"

DEBIAN_PACKAGES = {"java": "default-jdk", "jcmd": "default-jdk", "mvn": "maven", "taskset": "util-linux",
                   "h2load": "nghttp2-client"}


class Failure(Exception):
    """A run whose figures cannot be trusted."""


def exit_with(run: Callable[[], list[str]]) -> None:
    """Runs a command that returns its failures."""
    # Unwinding stops the servers.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit("Stopped"))
    try:
        sys.exit(1 if run() else 0)
    except Failure as failure:
        sys.exit(str(failure))
    except KeyboardInterrupt:
        sys.exit("Stopped")


def progress(message: str) -> None:
    print(time.strftime("%T"), message, flush=True)


def require(tools: list[str]) -> None:
    os.environ["PATH"] += os.pathsep + "/usr/sbin"
    missing = [tool for tool in tools if not shutil.which(tool)]
    if missing:
        packages = sorted({DEBIAN_PACKAGES.get(tool, tool) for tool in missing})
        raise Failure(f"Missing {', '.join(missing)}. On Debian or Ubuntu: apt-get install {' '.join(packages)}")


def output_of(*command: object, timeout: float = 900) -> str:
    words = [str(word) for word in command]
    try:
        done = subprocess.run(words, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, timeout=timeout)
    except subprocess.TimeoutExpired:
        raise Failure(f"{words[0]} took over {timeout} s") from None
    if done.returncode:
        raise Failure(f"{' '.join(words)} failed:\n{done.stdout[-3000:]}")
    return done.stdout


def free_port() -> int:
    with socket.create_server((HOST, 0)) as server:
        return server.getsockname()[1]


def cpu_seconds(stat: Path) -> float:
    fields = stat.read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


class Server:
    """A process that listens on a port, for as long as its with block lasts."""

    def __init__(self, name: str, port: int, command: list[object]):
        self.name, self.port, self.url = name, port, f"http://{HOST}:{port}"
        self.log = WORK / f"{name}.log"
        with self.log.open("wb") as log:
            self.process = subprocess.Popen([str(word) for word in command], cwd=WORK, stdout=log, stderr=log)
        self.proc = Path("/proc", str(self.process.pid))

    def __enter__(self) -> "Server":
        with contextlib.ExitStack() as on_failure:
            on_failure.push(self)
            self.wait_until_listening()
            on_failure.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self.process.kill()
        self.process.wait()

    def wait_until_listening(self) -> None:
        deadline = time.monotonic() + 300
        while self.process.poll() is None and time.monotonic() < deadline:
            with contextlib.suppress(OSError), socket.create_connection((HOST, self.port)):
                return
            time.sleep(0.1)
        raise Failure(f"{self.name} did not start: see {self.log}")

    def cpu(self) -> float:
        return cpu_seconds(self.proc / "stat")

    def compiler_cpu(self) -> float:
        total = 0.0
        for thread in (self.proc / "task").iterdir():
            with contextlib.suppress(OSError):  # The thread may just have ended.
                if "Compiler" in (thread / "comm").read_text():
                    total += cpu_seconds(thread / "stat")
        return total

    def resident_mb(self) -> float:
        return int((self.proc / "statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 2**20

    def allocated_bytes(self) -> int:
        """Of the heap, so far. The serial collector runs when the young generation's eden is full."""
        counters = dict(line.split("=", 1) for line in self.jcmd("PerfCounter.print").splitlines() if "=" in line)
        collections, size, used = (int(counters[f"sun.gc.{name}"]) for name in (
            "collector.0.invocations", "generation.0.space.0.capacity", "generation.0.space.0.used"))
        return collections * size + used

    def live_heap_mb(self) -> float:
        # A class histogram collects garbage first, and ends with the total of bytes.
        histogram = self.jcmd("GC.class_histogram")
        with (WORK / f"{self.name}.histograms").open("a") as kept:
            kept.write(histogram)
        return int(histogram.split()[-1]) / 2**20

    def jcmd(self, *command: str) -> str:
        return output_of("jcmd", self.process.pid, *command, timeout=120)

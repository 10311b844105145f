"""Runs the processes that the checks need. Each leaves a log in WORK."""
import os
import platform
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from zipfile import ZipFile

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
WORK = HERE / "target" / "work"


@dataclass
class Result:
    name: str
    failed: bool
    output: str

    def require(self):
        if self.failed:
            sys.exit(f"{self.output}\nThe step '{self.name}' failed")
        return self.output

    def problems(self):
        """What a Java check reported or, if it crashed first, the end of its output."""
        lines = self.output.splitlines()
        reported = [line.removeprefix("BROKEN ") for line in lines if line.startswith("BROKEN ")]
        return reported or ([f"{self.name} failed:", *lines[-60:]] if self.failed else [])


def jdk(tool):
    return Path(os.environ["JAVA_HOME"], "bin", tool) if os.environ.get("JAVA_HOME") else tool


def join(class_path):
    return ":".join(map(str, class_path))


def java(class_path, *arguments):
    return [jdk("java"), "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-Xmx512m", "-cp", join(class_path), *arguments]


@contextmanager
def started(name, command):
    with open(WORK / f"{name}.log", "w") as log:
        process = subprocess.Popen(command, cwd=WORK, stdin=subprocess.DEVNULL, stdout=log, stderr=log)
    try:
        yield process
    finally:
        process.terminate()
        try:
            process.wait(30)
        except subprocess.TimeoutExpired:
            process.kill()


def execute(name, command, timeout=300):
    with started(name, command) as process:
        try:
            failed, note = process.wait(timeout) != 0, ""
        except subprocess.TimeoutExpired:
            failed, note = True, f"\nStopped after {timeout} s"
    return Result(name, failed, read_log(name) + note)


def read_log(name):
    return (WORK / f"{name}.log").read_text(errors="replace")


@contextmanager
def server(name, command):
    """Runs command(port) until the block ends, and yields the port once it is open."""
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    with started(name, command(port)) as process:
        eventually(lambda: process.poll() is not None or is_open(port), 120)
        if not is_open(port):
            sys.exit(f"{read_log(name)}\n{name} did not start")
        yield port


def is_open(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def redis_server(build):
    """Runs the Redis that embedded-redis carries for this machine."""
    machine = {"x86_64": "amd64", "aarch64": "arm64"}.get(platform.machine(), platform.machine())
    suffix = f"{platform.system().lower()}-{machine}"
    with ZipFile(build.jar("embedded-redis")) as jar:
        names = [name for name in jar.namelist() if name.startswith("redis-server") and name.endswith(suffix)]
        if not names:
            sys.exit(f"embedded-redis has no server for {suffix}")
        binary = Path(jar.extract(names[0], WORK))
    binary.chmod(0o755)
    return server("redis", lambda port: [binary, "--bind", "127.0.0.1", "--port", str(port), "--save", ""])


def eventually(condition, seconds):
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            return False
        time.sleep(0.1)
    return True


def overlooked(problems, *causes):
    """For self-tests: the causes that none of the problems names."""
    missing = [f"Did not report: {cause}" for cause in causes if not any(cause in each for each in problems)]
    return missing and missing + [f"Reported: {each}" for each in problems]

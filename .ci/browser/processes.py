"""Installs and runs the programs that the browser checks need. Each leaves a log in WORK."""
import os
import shutil
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
TARGET = HERE / "target"
WORK = TARGET / "work"
HOST = "127.0.0.1"
_given_ports = set()


def installed(command, *packages):
    """The path of a command. If there is none, these Debian packages are installed first."""
    if not shutil.which(command):
        if os.geteuid() != 0 or not shutil.which("apt-get"):
            sys.exit(f"Put {command} on the PATH. On Debian: apt-get install {' '.join(packages)}")
        print(f"Installing {' '.join(packages)}", flush=True)
        execute(["apt-get", "update"])
        execute(["apt-get", "install", "-y", "--no-install-recommends", *packages], DEBIAN_FRONTEND="noninteractive")
    return shutil.which(command)


def execute(command, data=b"", **environment):
    """Runs a command to its end, and returns its output as bytes."""
    result = subprocess.run(command, input=data, cwd=WORK, env={**os.environ, **environment}, capture_output=True, timeout=600)
    if result.returncode != 0:
        raise RuntimeError(f"{command} failed:\n{(result.stdout + result.stderr).decode(errors='replace')}")
    return result.stdout


def free_port():
    """A port that is free now, and that no earlier call has returned."""
    while True:
        with socket.create_server((HOST, 0)) as free:
            port = free.getsockname()[1]
        if port not in _given_ports:
            _given_ports.add(port)
            return port


class Server:
    def __init__(self, name, port, process):
        self.name, self.port, self.process = name, port, process

    def log(self):
        return (WORK / f"{self.name}.log").read_text(errors="replace")

    def is_open(self):
        with socket.socket() as probe:
            return probe.connect_ex((HOST, self.port)) == 0

    def wait(self):
        eventually(lambda: self.process.poll() is not None or self.is_open(), f"{self.name} to listen", 300)
        if not self.is_open():
            sys.exit(f"{self.log()}\n{self.name} did not start")
        return self


@contextmanager
def server(name, port, command, **environment):
    """Runs a command and its children until the block ends. Call wait() on the result, once others are starting too."""
    with open(WORK / f"{name}.log", "w") as log:
        process = subprocess.Popen([str(word) for word in command], cwd=WORK, env={**os.environ, **environment},
                                   stdin=subprocess.DEVNULL, stdout=log, stderr=log, start_new_session=True)
    try:
        yield Server(name, port, process)
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def eventually(condition, what, seconds=30):
    """Returns the condition's first true result."""
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        if time.monotonic() > deadline:
            raise AssertionError(f"Waited {seconds} s for {what}")
        time.sleep(0.1)
    return result

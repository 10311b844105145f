"""The gateways and the PostgreSQL server that the checks start, kill and start again."""
import contextlib
import glob
import http.client
import json
import os
import shutil
import signal
import socket
import subprocess
import time
from pathlib import Path

HOST = "127.0.0.1"
JAR = Path(__file__).resolve().parents[2] / "sample-app/target/sample-app.jar"
CONFIG = """
stoma:
  edition: 2
  plans: {free: {quota: {max: 1000, per: month}}}
  routes:
    paid:
      path: /paid
      policies: [{type: api-key-auth, consumers: true}, plan, {type: mock, allow-in-production: true}]
    admin:
      path: /_stoma/**
      policies:
        - {type: api-key-auth, keys: [{name: ops, key: ops-key, roles: [admin]}]}
        - {type: admin-api, write-roles: [admin]}
"""


def free_port():
    with socket.create_server((HOST, 0)) as server:
        return server.getsockname()[1]


def eventually(condition, seconds, what):
    """Returns how long it took."""
    start = time.monotonic()
    while time.monotonic() - start < seconds:
        with contextlib.suppress(OSError, http.client.HTTPException):
            if condition():
                return time.monotonic() - start
        time.sleep(0.05)
    raise AssertionError(f"Not within {seconds} s: {what}")


class Gateway:
    def __init__(self, folder, arguments):
        self.port = free_port()
        self.log = folder / f"gateway-{self.port}.log"
        (folder / "gateway.yml").write_text(CONFIG)
        with self.log.open("wb") as log:
            self.process = subprocess.Popen(
                ["java", "-Xmx256m", "-XX:TieredStopAtLevel=1", "-jar", JAR, f"--spring.config.location=file:{folder}/gateway.yml",
                 f"--server.address={HOST}", f"--server.port={self.port}", "--management.endpoint.health.probes.enabled=true", *arguments],
                cwd=folder, stdout=log, stderr=log)

    def ready(self):
        def answers():
            assert self.process.poll() is None, "The gateway did not start:\n" + self.log.read_text()[-3000:]
            return self.call("GET", "/actuator/health/readiness")[0] == 200
        eventually(answers, 120, "the gateway is ready")
        return self

    def call(self, method, path, body=None, key="ops-key"):
        """Returns the status and the text."""
        with contextlib.closing(http.client.HTTPConnection(HOST, self.port, timeout=40)) as connection:
            connection.request(method, path, None if body is None else json.dumps(body), {"x-api-key": key, "content-type": "application/json"})
            response = connection.getresponse()
            return response.status, response.read().decode()

    def api(self, method, path, body=None):
        status, text = self.call(method, "/_stoma/api/" + path, body)
        return status, json.loads(text) if text else None

    def kill(self):
        self.process.kill()
        self.process.wait()


def postgres_programs():
    if not glob.glob("/usr/lib/postgresql/*/bin/initdb") and not shutil.which("initdb") and os.geteuid() == 0:
        subprocess.run(["apt-get", "update", "-qq"], check=True)
        subprocess.run(["apt-get", "install", "-y", "-qq", "postgresql"], check=True, env={**os.environ, "DEBIAN_FRONTEND": "noninteractive"})
    initdb = max(glob.glob("/usr/lib/postgresql/*/bin/initdb"), default=shutil.which("initdb"))
    assert initdb, "PostgreSQL's server is missing. On Debian or Ubuntu: apt-get install postgresql"
    return Path(initdb).resolve().parent


class Postgres:
    def __init__(self, data, log):
        self.port, self.data, self.log, self.programs = free_port(), data, log, postgres_programs()
        self.arguments = [f"--stoma.database.url=jdbc:postgresql://{HOST}:{self.port}/postgres", "--stoma.database.username=stoma"]
        # PostgreSQL refuses to run as root.
        self.user = {"user": "nobody", "cwd": "/"} if os.geteuid() == 0 else {}
        data.mkdir(mode=0o700)
        if self.user:
            shutil.chown(data, "nobody")
        subprocess.run([self.programs / "initdb", "-D", data, "-U", "stoma", "-A", "trust", "-E", "UTF8", "--locale=C", "--no-sync"],
                       check=True, stdout=subprocess.DEVNULL, **self.user)
        self.start()

    def start(self):
        with self.log.open("ab") as log:
            self.process = subprocess.Popen([self.programs / "postgres", "-D", self.data, "-h", HOST, "-p", str(self.port), "-k", ""],
                                            stdout=log, stderr=log, **self.user)
        eventually(lambda: subprocess.run([self.programs / "pg_isready", "-q", "-h", HOST, "-p", str(self.port)]).returncode == 0,
                   60, "PostgreSQL answers")

    def send(self, number):
        """Signals the server and its children, each of which has a process group of its own."""
        pid = self.process.pid
        children = subprocess.run(["ps", "-o", "pid=", "--ppid", str(pid)], capture_output=True, text=True).stdout.split()
        for each in [pid, *map(int, children)]:
            with contextlib.suppress(ProcessLookupError):
                os.kill(each, number)

    def crash(self):
        """Stops at once, with no checkpoint, so that the next start has to recover."""
        if self.process.poll() is None:
            self.send(signal.SIGCONT)
            self.process.send_signal(signal.SIGQUIT)
            self.process.wait()

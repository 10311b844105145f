"""Builds the applications, and starts the upstream and the gateways on their cores."""
import contextlib
import json
import os
import shutil
import textwrap
from pathlib import Path

from . import documents
from .processes import HOME, HOST, TARGET, WORK, Failure, Server, free_port, output_of, progress
from .scenarios import Gateway
from .sessions import Provider

ANSWER = json.dumps({"data": "x" * 1012}).encode()  # 1 KB
LARGE = bytes(range(256)) * 4096  # 1 MB
HEAP = "512m"
JVM_FLAGS = ["-XX:+UseSerialGC", "-XX:-UseDynamicNumberOfCompilerThreads", "-XX:+ExitOnOutOfMemoryError",
             "-Dreactor.netty.ioWorkerCount=1"]


def jar_of(profiles: tuple[str, ...]) -> Path:
    return TARGET / f"{'-'.join(profiles)}.jar"


def build(applications: set[tuple[str, ...]]) -> None:
    if any("stoma" in profiles for profiles in applications):
        progress("Installing Stoma from this checkout")
        output_of("mvn", "-B", "-q", "-f", HOME.parent / "pom.xml", "clean", "install", "-pl", "stoma-spring-boot-starter",
                  "-am", "-Dmaven.test.skip", "-Dcheckstyle.skip", "-Dspring-javaformat.skip")
    TARGET.mkdir(exist_ok=True)
    for profiles in sorted(applications):
        progress(f"Building {jar_of(profiles).name}")
        pom = "boot4.xml" if "boot4" in profiles else "pom.xml"
        output_of("mvn", "-B", "-q", "-f", HOME / "apps" / pom, "clean", "package", "-P", ",".join(profiles))
        shutil.copy(HOME / "apps/target/app.jar", jar_of(profiles))


def prepare_work_folder() -> None:
    shutil.rmtree(WORK, ignore_errors=True)
    WORK.mkdir(parents=True)
    (WORK / "answer.json").write_bytes(ANSWER)
    (WORK / "large").write_bytes(LARGE)
    (WORK / "order.json").write_bytes(documents.ORDER)
    for operations in (1, 1000):
        (WORK / f"openapi-{operations}.json").write_text(documents.document(operations))


def create_certificate() -> None:
    output_of("openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-subj", "/CN=benchmark", "-addext", f"subjectAltName=IP:{HOST}",
              "-keyout", WORK / "key.pem", "-out", WORK / "certificate.pem")


def nginx_command(name: str, port: int, origin_port: int, locations: str, protocols: str = "") -> list[object]:
    config = WORK / f"{name}.conf"
    config.write_text(fill("nginx.conf", name=name, address=f"{HOST}:{port}", origin=f"{HOST}:{origin_port}", protocols=protocols,
                           locations=textwrap.indent(locations, " " * 8)))
    return ["nginx", "-p", WORK, "-c", config]


def fill(template: str, **values: str) -> str:
    text = (HOME / "files" / template).read_text()
    for name, value in values.items():
        text = text.replace(f"@{name}", value)
    return text


class Rig(contextlib.ExitStack):
    """Keeps the last core for gateways, and moves this process and its other children off it."""

    def __init__(self, extra_jvm_flags: list[str], newer_java: Path | None = None):
        super().__init__()
        self.newer_java = newer_java
        *others, self.core = sorted(os.sched_getaffinity(0))
        if not others:
            raise Failure("Two cores are needed: one for the gateway, one for the load and the upstream")
        os.sched_setaffinity(0, others)
        self.jvm_flags = JVM_FLAGS + extra_jvm_flags
        self.upstream_port = free_port()
        self.upstream = f"http://{HOST}:{self.upstream_port}"

    def start_upstream(self) -> None:
        command = nginx_command("upstream", self.upstream_port, self.upstream_port, fill("upstream.conf", answer=ANSWER.decode()))
        self.enter_context(Server("upstream", self.upstream_port, command))

    def gateway(self, gateway: Gateway, heap: str = HEAP, all_cores: bool = False) -> Server:
        progress(f"Starting {gateway.name}")
        port = free_port()
        if gateway.profiles:
            command = self.java(gateway, port, heap)
        elif gateway.tls:
            command = nginx_command(gateway.name, port, self.upstream_port, fill("tls.conf") + fill("proxy.conf"), "ssl http2")
        else:
            command = nginx_command(gateway.name, port, self.upstream_port, fill("proxy.conf"))
        cores = {self.core, *os.sched_getaffinity(0)} if all_cores else {self.core}
        return Server(gateway.name, port, ["taskset", "-c", ",".join(map(str, cores)), *command])

    def java(self, gateway: Gateway, port: int, heap: str) -> list[object]:
        config = WORK / f"{gateway.name}.yml"
        config.write_text(f"upstream: {self.upstream}\n{gateway.config}")
        java = self.newer_java if gateway.newer_java else "java"
        command = [java, f"-Xms{heap}", f"-Xmx{heap}", *self.jvm_flags, "-jar", jar_of(gateway.profiles),
                   f"--spring.config.location=file:{config}", f"--server.address={HOST}", f"--server.port={port}"]
        if "redis" in gateway.profiles:
            command += [f"--spring.data.redis.host={HOST}", f"--spring.data.redis.port={self.start_redis()}"]
        if "oidc" in gateway.profiles:
            command.append(f"--provider={self.enter_context(Provider()).url}")
        return command

    def start_redis(self) -> int:
        port = free_port()
        self.enter_context(Server("redis", port, ["redis-server", "--bind", HOST, "--port", port, "--save", ""]))
        return port

"""Restarts two gateways in turn behind nginx, under load, and counts the requests that are lost."""
import argparse
import contextlib
import json
import signal
import subprocess
import time
from collections import Counter
from pathlib import Path

from .main import positive
from .processes import HOME, HOST, TARGET, WORK, Failure, Server, exit_with, free_port, output_of, progress, require
from .report import table
from .rig import ANSWER, fill, prepare_work_folder

CONNECTIONS = 25  # For each of GET and POST
SERVING_SECONDS = 3
EXIT_SECONDS = 40


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="benchmarks/restart", description=__doc__)
    add = parser.add_argument
    add("--restarts", type=positive, default=10, help="of both gateways together (default %(default)s)")
    add("--no-keep-alive", action="store_true", help="nginx connects to a gateway for each request")
    add("--jar", type=Path, help="an application with the starter, in place of building the sample")
    return parser.parse_args()


def build_sample() -> Path:
    progress("Building the sample")
    output_of("mvn", "-B", "-q", "-f", HOME.parent / "pom.xml", "package", "-Dmaven.test.skip", "-Dcheckstyle.skip",
              "-Dspring-javaformat.skip")
    return HOME.parent / "sample-app/target/sample-app.jar"


def nginx(name: str, port: int, config: str) -> Server:
    (WORK / f"{name}.conf").write_text(config)
    return Server(name, port, ["nginx", "-p", WORK, "-c", WORK / f"{name}.conf"])


def gateway(name: str, port: int, jar: Path) -> Server:
    return Server(name, port, ["java", "-Xmx256m", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1", "-jar", jar,
                               "--spring.config.location=file:gateway.yml", f"--server.address={HOST}", f"--server.port={port}"])


def start_load(running: contextlib.ExitStack, url: str, *arguments: object) -> subprocess.Popen:
    command = ["wrk", "-t1", f"-c{CONNECTIONS}", "-d1h", "--timeout", "60s", "-s", HOME / "files/load.lua", url, "--", *arguments]
    load = running.enter_context(subprocess.Popen([str(word) for word in command], stdout=subprocess.PIPE, text=True))
    running.callback(load.kill)
    return load


def stop_load(load: subprocess.Popen) -> dict[str, int]:
    load.send_signal(signal.SIGINT)
    return json.loads(load.communicate(timeout=30)[0].splitlines()[-1])


def terminate(server: Server) -> float:
    start = time.monotonic()
    server.process.terminate()
    try:
        server.process.wait(EXIT_SECONDS)
    except subprocess.TimeoutExpired:
        raise Failure(f"{server.name} did not exit: see {server.log}") from None
    return time.monotonic() - start


def outcomes() -> list[list[str]]:
    """For each request so far: its method, its status, and the gateways that nginx tried."""
    return [line.split("|") for line in (WORK / "outcomes.log").read_text().split("\n")[:-1]]


def wait_until_serving(server: Server) -> None:
    """The other gateway may stop only once this one takes its share."""
    earlier = len(outcomes())
    for _ in range(20):
        time.sleep(SERVING_SECONDS)
        if any(status == "200" and tried.endswith(f":{server.port}") for _, status, tried in outcomes()[earlier:]):
            return
    raise Failure(f"{server.name} served nothing: see {server.log}")


def run() -> list[str]:
    options = parse_options()
    require(["java", "nginx", "wrk"] + ([] if options.jar else ["mvn"]))
    jar = (options.jar or build_sample()).resolve()
    prepare_work_folder()
    upstream, balancer, *ports = (free_port() for _ in range(4))
    (WORK / "gateway.yml").write_text(f'stoma: {{edition: 2, routes.all: {{path: /**, upstream: "http://{HOST}:{upstream}"}}}}\n')
    with contextlib.ExitStack() as running:
        running.enter_context(nginx("upstream", upstream, fill(
            "nginx.conf", name="upstream", address=f"{HOST}:{upstream}", protocols="", origin=f"{HOST}:{upstream}",
            locations=fill("upstream.conf", answer=ANSWER.decode()))))
        gateways = [running.enter_context(gateway(f"gateway-{side}", port, jar)) for side, port in enumerate(ports)]
        url = running.enter_context(nginx("balancer", balancer, fill(
            "balancer.conf", address=f"{HOST}:{balancer}", first=f"{HOST}:{ports[0]}", second=f"{HOST}:{ports[1]}",
            connection="close" if options.no_keep_alive else ""))).url
        loads = [start_load(running, f"{url}/json"), start_load(running, f"{url}/upload", "upload", WORK / "answer.json")]
        wait_until_serving(gateways[0])
        exits = []
        for turn in range(options.restarts):
            side = turn % 2
            exits.append(terminate(gateways[side]))
            progress(f"{gateways[side].name} exited after {exits[-1]:.1f} s")
            gateways[side] = running.enter_context(gateway(f"gateway-{turn + 2}", ports[side], jar))
            wait_until_serving(gateways[side])
        get, post = (stop_load(load) for load in loads)
        time.sleep(1.5)  # For nginx to flush its log
    # 499 is nginx's status for the requests that wrk had under way when it was stopped.
    failed = Counter(f"{method} {status}" for method, status, _ in outcomes() if status not in ("200", "499"))
    lost = [load["refused"] + load["broken"] for load in (get, post)]
    result = table(["Restarts", "GETs", "Lost", "POSTs", "Lost", "Slowest exit"],
                   [[str(options.restarts), f"{get['requests']:,}", str(lost[0]), f"{post['requests']:,}", str(lost[1]),
                     f"{max(exits):.1f} s"]])
    (TARGET / "restart.md").write_text(result + "\n")
    problems = [f"{count} × {outcome}" for outcome, count in failed.items()] or (["wrk saw errors"] if any(lost) else [])
    print(result, *problems, sep="\n")
    return problems


def main() -> None:
    exit_with(run)

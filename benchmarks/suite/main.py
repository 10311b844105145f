"""Measures Stoma beside Spring Cloud Gateway, nginx and bare WebFlux, on loopback."""
import argparse
import contextlib
import http.client
from collections.abc import Iterator
from pathlib import Path

from . import capacity, load, report, startup, stored
from .load import Trial
from .processes import TARGET, Failure, exit_with, progress, require
from .rig import HEAP, Rig, build, create_certificate, jar_of, prepare_work_folder
from .scenarios import CONTENDERS, SCENARIOS, STOMA_CONSUMERS, Gateway, Scenario

RUNS = capacity.RUNS | startup.RUNS | stored.RUNS
NAMES = [scenario.name for scenario in SCENARIOS] + list(RUNS)
ALLOCATION_SCENARIOS = {"one-route", "production"}
PROFILING_FLAGS = ["-XX:+UnlockDiagnosticVMOptions", "-XX:+DebugNonSafepoints"]


def positive(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError("must be 1 or more")
    return int(text)


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="benchmarks/run", description=__doc__)
    add = parser.add_argument
    add("-s", "--scenarios", nargs="+", choices=NAMES, default=NAMES, metavar="NAME", help=", ".join(NAMES))
    add("-c", "--contenders", nargs="+", choices=CONTENDERS, default=CONTENDERS, metavar="NAME", help=", ".join(CONTENDERS))
    add("--warm-up", type=positive, default=40, metavar="SECONDS", help="for each JVM, at least (default %(default)s)")
    add("--duration", type=positive, default=3, metavar="SECONDS", help="of each measurement (default %(default)s)")
    add("--rounds", type=positive, default=5, help="measurements of each scenario (default %(default)s)")
    add("--jfr", type=positive, nargs="?", const=15, metavar="SECONDS", help="afterwards, profile each scenario with JFR")
    add("--jvm-flag", action="append", default=[], metavar="FLAG", help="for every JVM, as in --jvm-flag=-Dname=value")
    add("--newer-java", type=Path, metavar="PATH", help="the java command of a later JDK, for the scenario of that name")
    add("--no-build", action="store_true", help="reuse the jars of an earlier run")
    return parser.parse_args()


@contextlib.contextmanager
def noting(failures: list[str], subject: object) -> Iterator[None]:
    """A failure fails the run, but only after the rest has been measured."""
    try:
        yield
    except (Failure, OSError, EOFError, http.client.HTTPException) as error:
        failures.append(f"{subject}: {str(error) or type(error).__name__}")
        progress(f"FAILED {failures[-1]}")


def start_trials(rig: Rig, pairs: list[tuple[Scenario, Gateway]], warm_up: int, failures: list[str]) -> list[Trial]:
    """Leaves every gateway running, so that the rounds can alternate between them."""
    trials = []
    for gateway in dict.fromkeys(gateway for _, gateway in pairs):
        with noting(failures, gateway.name):
            if gateway == STOMA_CONSUMERS:
                stored.create_schema(rig, gateway)
                stored.fill(gateway, stored.consumers())
            server, own = rig.enter_context(rig.gateway(gateway)), []
            for trial in (Trial(scenario, gateway.contender, server) for scenario, each in pairs if each == gateway):
                with noting(failures, trial):
                    trial.check()
                    own.append(trial)
            if own:
                load.warm_up(own, warm_up if gateway.profiles else 1)
            trials += own
    return sorted(trials, key=lambda trial: SCENARIOS.index(trial.scenario))


def measure(trials: list[Trial], options: argparse.Namespace, failures: list[str]) -> list[Trial]:
    for number in range(1, options.rounds + 1) if trials else ():
        progress(f"Round {number} of {options.rounds}")
        for trial in trials if number % 2 else reversed(trials):
            with noting(failures, trial):
                trial.measure(options.duration, number)
        trials = [trial for trial in trials if len(trial.samples) == number]
    for trial in trials:
        with noting(failures, trial):
            if trial.scenario.name in ALLOCATION_SCENARIOS and trial.contender != "nginx":
                trial.measure_allocation(options.duration)
            if trial.scenario.at_half_rate and trial.contender != "webflux":
                trial.measure_at_half_rate(2 * options.duration)
        if options.jfr and trial.contender != "nginx":
            with noting(failures, trial):
                trial.profile(options.jfr)
    return trials


def prepare(pairs: list[tuple[Scenario, Gateway]], runs: list[tuple[str, str]], options: argparse.Namespace) -> None:
    if not pairs and not runs:
        raise Failure("None of these scenarios runs on these contenders")
    applications = {gateway.profiles for _, gateway in pairs if gateway.profiles}
    applications |= {stored.PROFILES if name in stored.RUNS else (contender, "aot") if name.endswith("-aot") else (contender,)
                     for name, contender in runs}
    redis = ["redis-server"] if any("redis" in profiles for profiles in applications) else []
    h2load = ["h2load"] if any(scenario.client == "h2load" for scenario, _ in pairs) else []
    require(["java", "jcmd", "mvn", "nginx", "openssl", "taskset", "wrk", *redis, *h2load])
    build({profiles for profiles in applications if not (options.no_build and jar_of(profiles).exists())})
    prepare_work_folder()
    create_certificate()
    tokens = {scenario.tokens for scenario, _ in pairs if scenario.tokens}
    if tokens - load.KEY_FILES:
        load.mint_tokens("distinct" in tokens, options.rounds, options.duration)


def run(options: argparse.Namespace) -> list[str]:
    pairs = [(scenario, gateway) for scenario in SCENARIOS if scenario.name in options.scenarios
             for gateway in scenario.gateways if gateway.contender in options.contenders and (options.newer_java or not gateway.newer_java)]
    runs = [(name, contender) for name, (_, contenders) in RUNS.items() if name in options.scenarios
            for contender in contenders if contender in options.contenders]
    prepare(pairs, runs, options)
    failures: list[str] = []
    held = []
    with Rig(options.jvm_flag + (PROFILING_FLAGS if options.jfr else []), options.newer_java) as rig:
        rig.start_upstream()
        trials = measure(start_trials(rig, pairs, options.warm_up, failures), options, failures)
        for name, contender in runs:
            with noting(failures, f"{name} on {contender}"):
                held.append([name, CONTENDERS[contender], RUNS[name][0](rig, contender)])
    sections = [report.figures(trials), report.latencies(trials), report.ratios(trials),
                report.table(["Scenario", "Contender", "Result"], held),
                "".join(f"- Failed: {failure}\n" for failure in failures),
                report.method(options.rounds, options.duration, options.warm_up, [f"-Xms{HEAP}", f"-Xmx{HEAP}", *rig.jvm_flags])]
    results = "\n".join(filter(None, sections))
    (TARGET / "results.md").write_text(results, encoding="utf-8")
    print(f"\n{results}\nSaved as {TARGET / 'results.md'}")
    return failures


def main() -> None:
    exit_with(lambda: run(parse_options()))

"""Writes the results as Markdown."""
import os
import re
import statistics
from pathlib import Path

from .clients import CONNECTIONS
from .load import Trial
from .processes import output_of
from .scenarios import CONTENDERS, RATIOS, Ratio

FIGURES = {"cpu": "CPU per request", "p99": "p99", "resident": "Resident memory"}


def table(columns: list[str], rows: list[list[str]]) -> str:
    if not rows:
        return ""
    return "".join(f"| {' | '.join(row)} |\n" for row in [columns, ["---"] * len(columns), *rows])


def middle_half(values: list[float], digits: int) -> str:
    low, _, high = statistics.quantiles(values, method="inclusive") if len(values) > 1 else values * 3
    return f"{low:.{digits}f} to {high:.{digits}f}"


def figures(trials: list[Trial]) -> str:
    rows = []
    for trial in trials:
        cpu = [sample["cpu"] for sample in trial.samples]
        rows.append([trial.scenario.name, CONTENDERS[trial.contender], f"{trial.median('rate'):,.0f}",
                     f"{trial.median('cpu'):.1f}", middle_half(cpu, 1), f"{trial.median('p99'):.1f}",
                     f"{trial.median('resident'):.0f}", f"{trial.median('jit'):.0%}",
                     f"{trial.allocated_kb:.1f}" if trial.allocated_kb else ""])
    columns = ["Scenario", "Contender", "Requests/s", "CPU µs/request", "Middle half", "p99 ms", "Resident MB", "JIT share",
               "KB allocated"]
    return table(columns, rows)


def latencies(trials: list[Trial]) -> str:
    rows = [[trial.scenario.name, CONTENDERS[trial.contender], f"{half['rate']:,.0f}", f"{half['p50']:.2f}", f"{half['p99']:.2f}"]
            for trial in trials if (half := trial.half_rate)]
    return table(["At half of capacity", "Contender", "Requests/s", "Median ms", "p99 ms"], rows)


def ratios(trials: list[Trial]) -> str:
    named = {(trial.scenario.name, trial.contender): trial for trial in trials}
    rows = []
    for ratio in RATIOS:
        if ratio.dividend in named and ratio.divisor in named:
            # Round by round, since the machine's speed drifts less within one.
            values = [one[ratio.figure] / other[ratio.figure]
                      for one, other in zip(named[ratio.dividend].samples, named[ratio.divisor].samples)]
            value = statistics.median(values)
            rows.append([ratio.title, FIGURES[ratio.figure], f"{value:.2f}", middle_half(values, 2), *verdict(ratio, value)])
    return table(["Comparison", "Figure", "Ratio", "Middle half", "Target", "Met"], rows)


def verdict(ratio: Ratio, value: float) -> list[str]:
    if ratio.at_least:
        return [f"at least {ratio.at_least}", "yes" if value >= ratio.at_least else "no"]
    if ratio.at_most:
        return [f"at most {ratio.at_most}", "yes" if value <= ratio.at_most else "no"]
    return ["", ""]


def method(rounds: int, seconds: int, warm_up: int, jvm_flags: list[str]) -> str:
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    java = output_of("java", "--version").splitlines()[0]
    return (f"Medians of {rounds} rounds of {seconds} s with {CONNECTIONS} connections, after {warm_up} s or more of warm-up. "
            f"{model[1] if model else os.uname().machine}, {os.cpu_count()} cores; {java}, `{' '.join(jvm_flags)}`.\n")

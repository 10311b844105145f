"""What happened, what went wrong, and which injected fault may excuse a refusal."""
import collections
import contextlib
import math
import time
from collections.abc import Iterator

from ..processes import progress

# Whatever takes longer has hung.
PATIENCE = 30


class Wrong(Exception):
    """The gateway did what no injected fault explains."""


def expect(holds: object, problem: str) -> None:
    if not holds:
        raise Wrong(problem)


class Outage:
    """The times at which one fault was in force."""

    def __init__(self, recovery: float):
        self.recovery, self.until = recovery, -math.inf

    @contextlib.contextmanager
    def in_force(self) -> Iterator[None]:
        self.until = math.inf
        try:
            yield
        finally:
            self.until = time.monotonic() + self.recovery

    def touched(self, since: float) -> bool:
        return self.until > since


class Ledger:
    def __init__(self) -> None:
        self.requests = 0
        self.seen: collections.Counter[str] = collections.Counter()
        self.problems: list[str] = []
        self.redis_down, self.target_down, self.budget_full = Outage(5), Outage(1), Outage(1)

    def report(self, problem: str) -> None:
        self.problems.append(problem)
        if len(self.problems) <= 30:
            progress(f"FAILED {problem}")

"""What is measured, on which gateways, and what it is compared with."""
from dataclasses import dataclass

from . import configs

CONTENDERS = {"stoma": "Stoma", "scg": "SCG", "nginx": "nginx", "webflux": "Bare WebFlux"}


@dataclass(frozen=True)
class Gateway:
    """One process. Scenarios that name the same one share it, and its warm-up."""

    name: str
    profiles: tuple[str, ...]  # Of apps/pom.xml; nginx has none.
    config: str = ""

    @property
    def contender(self) -> str:
        return self.name.partition("-")[0]


@dataclass(frozen=True)
class Scenario:
    name: str
    path: str
    gateways: tuple[Gateway, ...]
    tokens: str | None = None  # "rotating", "distinct", or "sessions" that hold the rotating ones
    proof: str | None = None  # A response header which shows that the policy ran.


@dataclass(frozen=True)
class Ratio:
    """One figure divided by another, each named by scenario and contender."""

    title: str
    figure: str
    dividend: tuple[str, str]
    divisor: tuple[str, str]
    at_least: float | None = None
    at_most: float | None = None


STOMA = Gateway("stoma", ("stoma",), configs.numbered("stoma", 1))
STOMA_1000 = Gateway("stoma-1000", ("stoma",), configs.numbered("stoma", 1000))
STOMA_10000 = Gateway("stoma-10000", ("stoma",), configs.numbered("stoma", 10000))
STOMA_POLICIES = Gateway("stoma-policies", ("stoma",), configs.stoma_policies())
STOMA_JWT = Gateway("stoma-jwt", ("stoma",), configs.stoma_jwt())
STOMA_LOGIN = Gateway("stoma-login", ("stoma", "oidc"), configs.stoma_login())
STOMA_REDIS = Gateway("stoma-redis", ("stoma", "redis"), configs.stoma_redis())
SCG = Gateway("scg", ("scg",), configs.numbered("scg", 1))
SCG_1000 = Gateway("scg-1000", ("scg",), configs.numbered("scg", 1000))
SCG_JWT = Gateway("scg-jwt", ("scg", "security"), configs.scg_jwt())
WEBFLUX = Gateway("webflux", ("webflux",), "answer: answer.json\n")
NGINX = Gateway("nginx", ())

SCENARIOS = [
    Scenario("one-route", "/service1/json", (STOMA, SCG, NGINX, WEBFLUX)),
    Scenario("1000-routes", "/service500/json", (STOMA_1000, SCG_1000)),
    Scenario("10000-routes", "/service5000/json", (STOMA_10000,)),
    # These take the first of the 1,000 routes, which leaves the one-route JVMs to one kind of traffic.
    Scenario("download", "/service1/download", (STOMA_1000, SCG_1000, NGINX)),
    Scenario("upload", "/service1/upload", (STOMA_1000, SCG_1000, NGINX)),
    Scenario("jwt", "/jwt/json", (STOMA_JWT, SCG_JWT), tokens="rotating"),
    Scenario("jwt-distinct", "/jwt/json", (STOMA_JWT, SCG_JWT), tokens="distinct"),
    Scenario("jwt-beside-session", "/jwt/json", (STOMA_LOGIN,), tokens="rotating"),
    Scenario("session", "/session/json", (STOMA_LOGIN,), tokens="sessions"),
    Scenario("no-policy", "/none/json", (STOMA_POLICIES,)),
    Scenario("five-policies", "/light/json", (STOMA_POLICIES,), proof="x-frame-options: DENY"),
    Scenario("cache-hit", "/cache/json", (STOMA_POLICIES,), proof="x-cache: HIT"),
    Scenario("rate-limit", "/limit/json", (STOMA_POLICIES,), proof="x-ratelimit-limit: 1000000000"),
    Scenario("rate-limit-redis", "/limit/json", (STOMA_REDIS,), proof="x-ratelimit-limit: 1000000000"),
]


def against_scg(title: str, scenario: str, at_least: float | None, figure: str = "cpu") -> Ratio:
    return Ratio(f"{title}: SCG over Stoma", figure, (scenario, "scg"), (scenario, "stoma"), at_least=at_least)


def against_own(title: str, scenario: str, baseline: str, at_most: float | None = None) -> Ratio:
    return Ratio(title, "cpu", (scenario, "stoma"), (baseline, "stoma"), at_most=at_most)


RATIOS = [
    against_scg("One route", "one-route", 1.5),
    against_scg("One route", "one-route", 1.0, "p99"),
    against_scg("One route", "one-route", 1.0, "resident"),
    against_scg("1,000 routes", "1000-routes", 2.5),
    against_scg("RS256, 200 tokens", "jwt", 2.5),
    against_scg("RS256, no token twice", "jwt-distinct", None),
    against_scg("1 MB down", "download", 1.0),
    against_scg("1 MB up", "upload", 1.0),
    against_own("10,000 routes over one", "10000-routes", "one-route", 1.05),
    against_own("Five light policies over none", "five-policies", "no-policy", 1.1),
    against_own("Session in memory over cached JWT", "session", "jwt-beside-session", 1.0),
    against_own("Rate limit in memory over no policy", "rate-limit", "no-policy"),
    against_own("Rate limit in Redis over no policy", "rate-limit-redis", "no-policy"),
    Ratio("Cache hit over bare WebFlux", "cpu", ("cache-hit", "stoma"), ("one-route", "webflux"), at_most=1.5),
]

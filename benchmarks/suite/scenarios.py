"""What is measured, on which gateways, and what it is compared with."""
from dataclasses import dataclass

from . import configs, documents

CONTENDERS = {"stoma": "Stoma", "scg": "SCG", "nginx": "nginx", "webflux": "Bare WebFlux"}


@dataclass(frozen=True)
class Gateway:
    """One process. Scenarios that name the same one share it, and its warm-up."""

    name: str
    profiles: tuple[str, ...]  # Of apps/pom.xml; nginx has none.
    config: str = ""
    tls: bool = False
    newer_java: bool = False

    @property
    def contender(self) -> str:
        return self.name.partition("-")[0]


@dataclass(frozen=True)
class Scenario:
    name: str
    path: str
    gateways: tuple[Gateway, ...]
    tokens: str | None = None  # "rotating", "distinct", "sessions" that hold the rotating ones, or consumers' "keys" or "active-keys"
    open: bool = False  # Whether the tokens are only sent, so that a baseline gets the same requests.
    proof: str | None = None  # A response header which shows that the policy ran.
    client: str = "wrk"  # Or "h2load", or "handshakes" for a new connection each time.
    at_half_rate: bool = False  # Whether latency is also measured at half of the rate that it reaches.
    order: str | None = None  # "checked" or "unchecked": posts an order of 1 KB, which a document may describe.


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
STOMA_OPENAPI = Gateway("stoma-openapi", ("stoma",), configs.stoma_openapi(1, 1000))
STOMA_CONSUMERS = Gateway("stoma-consumers", ("stoma", "database"), configs.stoma_managed("stoma-consumers"))
SCG = Gateway("scg", ("scg",), configs.numbered("scg", 1))
SCG_1000 = Gateway("scg-1000", ("scg",), configs.numbered("scg", 1000))
SCG_JWT = Gateway("scg-jwt", ("scg", "security"), configs.scg_jwt())
WEBFLUX = Gateway("webflux", ("webflux",), "answer: answer.json\n")
WEBFLUX_TLS = Gateway("webflux-tls", ("webflux", "actuator", "boringssl"), WEBFLUX.config + configs.TLS, tls=True)
NGINX = Gateway("nginx", ())
NGINX_TLS = Gateway("nginx-tls", (), tls=True)
STOMA_PRODUCTION = Gateway("stoma-production", ("stoma", "actuator", "boringssl"), configs.stoma_production(), tls=True)
STOMA_JDK_TLS = Gateway("stoma-jdk-tls", ("stoma", "actuator"), configs.stoma_production(), tls=True)
STOMA_BOOT4 = Gateway("stoma-boot4", ("stoma", "boot4"), STOMA.config)
STOMA_IO_URING = Gateway("stoma-io-uring", ("stoma", "boot4", "io-uring"), STOMA.config)
STOMA_NEWER_JAVA = Gateway("stoma-newer-java", ("stoma",), STOMA.config, newer_java=True)

SCENARIOS = [
    Scenario("one-route", "/service1/json", (STOMA, SCG, NGINX, WEBFLUX), at_half_rate=True),
    Scenario("boot4", "/service1/json", (STOMA_BOOT4,)),
    Scenario("io-uring", "/service1/json", (STOMA_IO_URING,)),
    Scenario("newer-java", "/service1/json", (STOMA_NEWER_JAVA,)),
    Scenario("production", "/jwt/json", (STOMA_PRODUCTION, NGINX_TLS, WEBFLUX_TLS), tokens="rotating"),
    Scenario("production-http2", "/jwt/json", (STOMA_PRODUCTION, NGINX_TLS), tokens="rotating", client="h2load"),
    Scenario("new-connection", "/jwt/json", (STOMA_PRODUCTION, NGINX_TLS, WEBFLUX_TLS), tokens="rotating", client="handshakes"),
    Scenario("production-jdk-tls", "/jwt/json", (STOMA_JDK_TLS,), tokens="rotating"),
    Scenario("new-connection-jdk-tls", "/jwt/json", (STOMA_JDK_TLS,), tokens="rotating", client="handshakes"),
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
    Scenario("openapi", "/api1" + documents.TARGET, (STOMA_OPENAPI,), order="checked"),
    Scenario("post", "/plain" + documents.TARGET, (STOMA_OPENAPI,), order="unchecked"),
    Scenario("openapi-large", "/api1000" + documents.TARGET, (STOMA_OPENAPI,), order="checked"),
    Scenario("consumers", "/paid/json", (STOMA_CONSUMERS,), tokens="active-keys", proof="x-quota-limit: 1000000000"),
    Scenario("no-consumer", "/none/json", (STOMA_CONSUMERS,), tokens="active-keys", open=True),
    Scenario("all-consumers", "/paid/json", (STOMA_CONSUMERS,), tokens="keys", proof="x-quota-limit: 1000000000"),
]


def against_scg(title: str, scenario: str, at_least: float | None, figure: str = "cpu") -> Ratio:
    return Ratio(f"{title}: SCG over Stoma", figure, (scenario, "scg"), (scenario, "stoma"), at_least=at_least)


def against_nginx(title: str, scenario: str, at_most: float | None) -> Ratio:
    return Ratio(f"{title}: Stoma over nginx", "cpu", (scenario, "stoma"), (scenario, "nginx"), at_most=at_most)


def against_own(title: str, scenario: str, baseline: str, at_most: float | None = None) -> Ratio:
    return Ratio(title, "cpu", (scenario, "stoma"), (baseline, "stoma"), at_most=at_most)


RATIOS = [
    against_nginx("One route", "one-route", 2.0),
    against_nginx("Production", "production", 2.0),
    against_nginx("Production over HTTP/2", "production-http2", None),
    against_nginx("A new TLS connection", "new-connection", 1.0),
    against_scg("1 MB down", "download", 1.0, "p99"),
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
    against_own("Validation over a plain POST", "openapi", "post", 1.25),
    against_own("Validation by a 10 MB document over a plain POST", "openapi-large", "post", 1.25),
    against_own("Key and plan over no policy, with 1,000 of 100,000 consumers calling", "consumers", "no-consumer", 1.1),
    against_own("Key and plan over no policy, with all 100,000 calling in turn", "all-consumers", "no-consumer", 1.1),
    Ratio("Cache hit over bare WebFlux", "cpu", ("cache-hit", "stoma"), ("one-route", "webflux"), at_most=1.5),
]

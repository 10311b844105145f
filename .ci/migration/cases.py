"""The requests that both gateways get. Unless a case says how they differ, all that the client and the upstreams see must be equal."""
from dataclasses import dataclass


@dataclass
class Case:
    target: str
    status: int = 200         # what Spring Cloud Gateway answers, so that no case passes by missing its route
    headers: tuple = ()
    method: str = "GET"
    body: bytes = None
    answer: tuple = ()        # the upstream's headers
    answer_status: int = 200
    delay: float = 0
    ignore: tuple = ()        # headers that differ as docs/guides/migrating.md says
    stoma_status: int = None  # a status that differs as it says
    stoma_target: str = None  # a forwarded target that differs as it says


def each(*targets, **options):
    return [Case(target, **options) for target in targets]


def hosts(target, status, *names):
    return [Case(target, status, (f"Host: {name}",)) for name in names]


def preflight(target, origin, method, status=200, **options):
    return Case(target, status, (f"Origin: {origin}", f"Access-Control-Request-Method: {method}", "Access-Control-Request-Headers: X-Id"), "OPTIONS",
                **{"stoma_status": 204, "ignore": ("access-control-allow-methods", "access-control-expose-headers"), **options})


RATE = tuple(f"x-ratelimit-{name}" for name in ("limit", "remaining", "reset", "burst-capacity", "replenish-rate", "requested-tokens"))
FAILURE = ("execution-exception-type", "execution-exception-message", "root-cause-exception-type", "root-cause-exception-message", "cache-control")
REPEATED = ("x-default",)
LOCATION = ("Location: http://inner.test:81/v2/a?b=c",)

CASES = [
    *each("/books/1?a=b%20c", "/books/a%20b/", "/first/narrow", "/ordered/a", "/specific/a", "/specific/b", "/specific/a/"),
    *each("/off/a", "/unknown", "/forward/a", status=404),
    Case("/books//a", stoma_target="/books//a"),
    Case("/books/../x", stoma_status=400),
    Case("/books/a", 302, answer_status=302, answer=LOCATION),

    *each("/paths/a/1", "/paths/a/1/", "/paths/b/x.png", "/paths/n/12"), *each("/paths/a", "/paths/b/x.jpg", "/paths/n/x", status=404),
    Case("/paths//a/1", 404, stoma_status=200),
    *[Case("/method/a", method=method) for method in ("GET", "POST", "HEAD", "DELETE")],
    Case("/get-only/a", 404, method="PUT"), Case("/get-only/a", 404, method="HEAD", stoma_status=200),
    *hosts("/host/a", 200, "deep.test", "a.b.deep.test", "a.one.test", "a.var.test", "api.eu.inner.test"),
    *hosts("/host/a", 404, "one.test", "a.b.one.test", "a.b.var.test", "api.e.u.inner.test"),
    Case("/host/a", 404, ("Host: DEEP.test:8080",), stoma_status=200),
    *hosts("/host-variable/a", 200, "acme.var.test"), *hosts("/host-port/a", 200, "port.test:8443"), *hosts("/host-port/a", 404, "port.test"),
    *[Case("/header/a", 200, lines) for lines in (("X-Id: 1",), ("X-Id: a, 2",), ("X-Id: a", "X-Id: 2"))],
    *[Case("/header/a", 404, lines) for lines in ((), ("X-Id: 1a",))],
    Case("/header-present/a", 200, ("X-Id: a",)), Case("/header-present/a", 404), Case("/header-present/a", 404, ("X-Id: ",)),
    Case("/header-lookahead/a", 200, ("X-Id: yes",)), Case("/header-lookahead/a", 404, ("X-Id: no",)), Case("/header-lookahead/a", 404),
    *each("/query/a?color=green", "/query/a?color=red&color=greet", "/query-present/a?color"), *each("/query/a?color=greens", "/query/a", "/query-present/a", status=404),
    Case("/cookie/a", 200, ("Cookie: a=b; chocolate=chip",)), Case("/cookie/a", 404, ("Cookie: chocolate=bar",)),
    *each("/after/a", "/before/a", "/between/a", "/address/a"), *each("/not-after/a", "/not-before/a", "/not-between/a", "/not-address/a", status=404),
    Case("/cloud-foundry/a", 200, ("X-CF-Forwarded-Url: a", "X-CF-Proxy-Signature: b", "X-CF-Proxy-Metadata: c")), Case("/cloud-foundry/a", 404, ("X-CF-Forwarded-Url: a",)),

    *[case for route in ("strip", "strip-two", "prefix", "strip-prefix", "prefix-strip", "rewrite", "rewrite-slash", "rewrite-double", "set-rest")
      for case in each(f"/{route}/", f"/{route}/a", f"/{route}/a/b%20c/?q=1")],
    *each("/strip", "/strip-two", "/strip-prefix", "/rewrite", "/rewrite-all/a/b_c_d", "/set-path/7?q=1", "/set-path/a%20b", "/set-path/a@b,c"),
    Case("/rewrite-slash", 500, stoma_status=200),
    Case("/set-path/a%2Fb", stoma_target="/v1/users/a%2Fb/profile"),
    Case("/no-op/a", 418, ignore=("content-type",)),

    *each("/preserve-host/a", "/set-host/a", "/request-headers/7", "/parameters/7", "/parameters/7?gone=1&red=0&gone=2", "/rewrite-parameter/a?a=1", "/rewrite-parameter/a?a=1&campaign=x&campaign=y"),
    Case("/rewrite-parameter/a?campaign=x&a=1", stoma_target="/rewrite-parameter/a?campaign=fall&a=1"),
    Case("/request-headers/7", 200, ("X-Add: own", "X-Set: a", "X-Set: b", "X-Gone: a", "X-From: a, b", "X-From: c", "X-To: own", "X-Maybe: own")),
    Case("/request-order/a", 200, ("X-Twice: own",)),
    Case("/size/a", method="POST", body=b"0123456789"), Case("/size/a", 413, method="POST", body=b"0123456789a"),
    Case("/header-size/a", 200, ("X-Big: " + "a" * 95,)), Case("/header-size/a", 431, ("X-Big: " + "a" * 96,)),
    Case("/cache-body/a", 200, ("Content-Type: text/plain",), "POST", b"text"),

    Case("/response-headers/7"),
    Case("/response-headers/7", answer=("X-Add: own", "X-Set: a", "X-Set: b", "X-Gone: a", "X-Maybe: own", "X-Red: password=a&password=b", "X-Red: /?password=c&d")),
    Case("/response-order/a", answer=("X-A: own", "X-B: own")),
    Case("/dedupe/a", answer=tuple(f"{name}: {value}" for name in ("X-First", "X-Also", "X-Last", "X-Unique") for value in ("a", "b, a", "a", "c"))),
    *each("/location/a", "/v1/location/a", "/location-host/a", answer=LOCATION), Case("/location/a"), Case("/location/a", answer=("Location: /v2/a",)),
    Case("/status/a", 401), Case("/redirect/a?a=1", 302), Case("/redirect-query/a?a=1", 301),
    Case("/secure/a", answer=("X-Frame-Options: SAMEORIGIN",), ignore=("strict-transport-security",)), Case("/secure-own/a"),
    Case("/json/a", ignore=("accept-encoding",)),
    Case("/cors/a", 200, ("Origin: https://shop.test",)), Case("/cors/a", 403, ("Origin: https://other.test",), stoma_status=200),
    preflight("/cors/a", "https://shop.test", "POST"), preflight("/cors/a", "https://shop.test", "PUT", 403),
    Case("/cors-own/a", 200, ("Origin: https://a.own.test:81",), "PUT"), preflight("/cors-own/a", "https://a.own.test", "PUT"),

    Case("/slow/a", 504, delay=0.8), Case("/books/slow", 504, delay=2.5),
    Case("/retry/a", 500, answer_status=500, ignore=REPEATED), Case("/retry/a", 404, method="POST", body=b"text", answer_status=404, ignore=REPEATED),
    Case("/retry/a", 500, method="PUT", answer_status=500), Case("/retry-short/a", 503, answer_status=503, ignore=REPEATED),
    Case("/retry-short/a", 400, answer_status=400), Case("/status-retry/a", answer_status=500, ignore=REPEATED), Case("/retry-status/a", answer_status=500),
    *each("/limit/a", "/limit/a", ignore=RATE), Case("/limit/a", 429), Case("/limit-anonymous/a", 403),
    *each("/breaker/a", "/breaker/a", status=500, stoma_status=502), Case("/breaker/a", 503), Case("/breaker-slow/a", 504, delay=1.5),
    Case("/fallback/a"), Case("/fallback/a?b=c", answer_status=500, ignore=FAILURE + ("x-order", "x-default")),
    *each("/cache/a", "/cache/a", ignore=("cache-control", "cache-status", "x-cache", "age")),
]

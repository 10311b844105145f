"""The YAML that each contender is started with. Anything not set here has its default."""

ADMIN_KEY = "benchmark-key"
TLS = "server.http2.enabled: true\nserver.ssl: {certificate: 'file:certificate.pem', certificate-private-key: 'file:key.pem'}\n"

# Route id to its policies.
POLICY_ROUTES = {
    "none": [],
    "light": [
        "{type: ip-filter, allow: [127.0.0.0/8]}",
        "{type: cors, origins: ['https://shop.example']}",
        "{type: request-limit, max-size: 1MB}",
        "{type: request-transform, set-headers: {x-tenant: shop}}",
        "{type: response-transform, set-headers: {x-frame-options: DENY}}",
    ],
    "cache": ["{type: cache, ttl: 1h}"],
    "limit": ["{type: rate-limit, max: 1000000000, window: 60s, on-store-error: deny}"],
}


def stoma_route(name: str, policies: list[str], upstream: str = "${upstream}") -> str:
    route = f"    {name}:\n      path: /{name}/**\n      upstream: {upstream}\n"
    if policies:
        route += "      policies:\n" + "".join(f"        - {policy}\n" for policy in policies)
    return route


def scg_route(name: str, upstream: str = "${upstream}") -> str:
    return f"  - id: {name}\n    uri: {upstream}\n    predicates: ['Path=/{name}/**']\n"


def stoma(routes: list[str], store: str = "memory") -> str:
    return f"stoma:\n  store: {store}\n  routes:\n" + "".join(routes)


def scg(routes: list[str]) -> str:
    return "spring.cloud.gateway.server.webflux.routes:\n" + "".join(routes)


def plain(contender: str, upstreams: dict[str, str]) -> str:
    """Routes with no policies, from route id to upstream."""
    if contender == "scg":
        return scg([scg_route(name, upstream) for name, upstream in upstreams.items()])
    return stoma([stoma_route(name, [], upstream) for name, upstream in upstreams.items()])


def numbered(contender: str, count: int) -> str:
    return plain(contender, {f"service{number}": "${upstream}" for number in range(1, count + 1)})


def stoma_policies() -> str:
    return stoma([stoma_route(name, policies) for name, policies in POLICY_ROUTES.items()])


def stoma_jwt() -> str:
    return stoma([stoma_route("jwt", ["{type: jwt-auth, jwks-url: '${upstream}/jwks.json'}"])])


def stoma_production() -> str:
    policies = ["request-log", "metrics-reporter", "{type: jwt-auth, jwks-url: '${upstream}/jwks.json'}"]
    return stoma([stoma_route("jwt", policies)]) + "  edition: 2\n" + TLS


def stoma_login() -> str:
    login = "{type: oidc-login, issuer-uri: '${provider}', client-id: web, client-secret: s, idle-timeout: 12h}"
    return stoma_jwt() + stoma_route("session", [login])


def stoma_redis() -> str:
    return stoma([stoma_route("limit", POLICY_ROUTES["limit"])], store="redis")


def stoma_managed(data_dir: str) -> str:
    """The plan's limits are counted, and never reached."""
    return stoma([stoma_route("none", []), stoma_route("paid", ["{type: api-key-auth, consumers: true}", "plan"]),
                  stoma_route("_stoma", [f"{{type: api-key-auth, keys: [{{name: ops, key: {ADMIN_KEY}, roles: [admin]}}]}}",
                                         "{type: admin-api, write-roles: [admin], allowed-upstreams: ['${upstream}']}"])]) + (
        f"  data-dir: {data_dir}\n"
        "  plans: {large: {rate: {max: 1000000000, window: 60s}, quota: {max: 1000000000, per: month}}}\n")


def stoma_json_stream(upstream: str) -> str:
    return stoma([stoma_route("stream", ["{type: json-stream, rename: {name: title}, remove: [secret]}"], upstream)])


def stoma_openapi(*sizes: int) -> str:
    """A plain route, and for each size a route from a document with that many operations."""
    scopes = [f"    api{size}: {{path: /api{size}, openapi: {{document: openapi-{size}.json}}, upstream: '${{upstream}}'}}\n"
              for size in sizes]
    return stoma([stoma_route("plain", []), *scopes])


def stoma_aggregate(upstream: str) -> str:
    parts = ", ".join(f"{name}: {{upstream: '{upstream}', path: /{name}}}" for name in "abc")
    return stoma([f"    view: {{path: /view, policies: [{{type: aggregate, parts: {{{parts}}}}}]}}\n"])


def scg_jwt() -> str:
    return scg([scg_route("jwt")]) + "spring.security.oauth2.resourceserver.jwt.jwk-set-uri: ${upstream}/jwks.json\n"

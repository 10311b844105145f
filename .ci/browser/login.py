"""oidc-login in Chromium against Keycloak, set up by the commands and files of docs/guides/login-tutorial.md."""
import json
import re
import secrets
import threading
import time
from contextlib import ExitStack, contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace
from urllib.parse import parse_qs

import keycloak_tokens
import sample
from chromium import browser
from keycloak import keycloak
from processes import HOST, WORK, execute, free_port, installed
from web import request, same

TUTORIAL = "login-tutorial.md"
TOKEN_SECONDS = 4

# Beside the tutorial's: Redis, and a second log-in with the options that it does not use.
MORE = """
spring.data.redis: {host: 127.0.0.1, port: "${REDIS_PORT}"}
management.endpoints.web.exposure.include: [stoma, metrics]
stoma:
  store: redis
  store-timeout: 5s
  policies: [{type: request-log, log-request-body: true}]
  definitions:
    login: {session-secret: "${SESSION_SECRET}"}
    staff:
      type: oidc-login
      issuer-uri: ${ISSUER}
      client-id: staff
      private-key: file:${KEY}
      path-prefix: /staff/auth
      post-logout-path: /goodbye
      id-token-hint: true
      session-secret: ${SESSION_SECRET}
  routes:
    staff: {path: /staff/**, policies: [staff], upstream: "${UPSTREAM}"}
    console: {path: /_stoma/**, without: [request-log], policies: [login, admin-api]}
    goodbye: {path: /goodbye, upstream: "${UPSTREAM}"}
"""


class Upstream(ThreadingHTTPServer):
    """The tutorial's page, and an API that answers with the headers that it got."""

    request_queue_size = 64

    def __init__(self, page):
        super().__init__((HOST, 0), Handler)
        self.page, self.url, self.cookies, self.logout_tokens = page, f"http://{HOST}:{self.server_port}", [], []
        threading.Thread(target=self.serve_forever, daemon=True).start()


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        form = parse_qs(self.rfile.read(int(self.headers.get("Content-Length", 0))).decode())
        self.server.logout_tokens += form.get("logout_token", [])
        if "X-Request-Id" in self.headers:
            self.server.cookies += self.headers.get_all("Cookie", [])
        is_api = self.path.startswith("/api/")
        body = (json.dumps({name.lower(): value for name, value in self.headers.items()}) if is_api else self.server.page).encode()
        self.send_response(200)
        self.send_header("Content-Type", "application/json" if is_api else "text/html")
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    do_POST = do_GET

    def log_message(self, *_):
        pass


@contextmanager
def set_up():
    with ExitStack() as stack:
        ports = free_port(), free_port()
        # The gateways are on localhost and Keycloak on 127.0.0.1, so the browser takes them for different sites.
        site = SimpleNamespace(keycloak=stack.enter_context(keycloak()), urls=[f"http://localhost:{port}" for port in ports],
                               upstream=stack.enter_context(Upstream(sample.examples(TUTORIAL, "html")[0])),
                               secret=secrets.token_hex(16), password=secrets.token_hex(8), key=WORK / "client.key")
        stack.callback(site.upstream.shutdown)
        addresses = {"8080": site.urls[0], "8180": site.keycloak.url, "3000": site.upstream.url, "9000": site.upstream.url}

        def here(example):
            return re.sub(r"http://localhost:(\d+)", lambda address: addresses[address[1]], example)

        certificate = execute([installed("openssl", "openssl"), "req", "-x509", "-newkey", "rsa:2048", "-nodes",
                               "-subj", "/CN=staff", "-keyout", site.key]).decode()
        redis = stack.enter_context(sample.redis()).wait()
        environment = dict(CLIENT_SECRET=site.secret, SESSION_SECRET=secrets.token_hex(32), ISSUER=site.keycloak.issuer,
                           UPSTREAM=site.upstream.url, REDIS_PORT=str(redis.port), KEY=str(site.key))
        documents = here(sample.examples(TUTORIAL, "yaml")[0]), MORE, keycloak_tokens.ROUTES
        site.gateways = [stack.enter_context(sample.gateway(f"gateway-{port}", port, *documents, **environment)) for port in ports]
        site.keycloak.wait()
        site.keycloak.shell(here(sample.examples(TUTORIAL, "sh")[0]), CLIENT_SECRET=site.secret, ANN_PASSWORD=site.password,
                            ADMIN_PASSWORD="admin")
        site.keycloak.admin("PUT", "", {"revokeRefreshToken": True, "accessTokenLifespan": TOKEN_SECONDS, "eventsEnabled": True,
                                        "enabledEventTypes": ["REFRESH_TOKEN", "REFRESH_TOKEN_ERROR"]})
        site.keycloak.admin("POST", "/clients", {
            "clientId": "staff", "clientAuthenticatorType": "client-jwt", "redirectUris": [f"{site.urls[0]}/staff/auth/callback"],
            "attributes": {"jwt.credential.certificate": "".join(certificate.splitlines()[1:-1]),
                           "post.logout.redirect.uris": f"{site.urls[0]}/goodbye"}})
        keycloak_tokens.add_clients(site)
        for gateway in site.gateways:
            gateway.wait()
        yield site


def sign_in(site, user):
    user.type("#username", "ann")
    user.type("#password", site.password)
    user.click("#kc-login")


@contextmanager
def logged_in(site, name, path="/"):
    with browser(name) as user:
        user.open(site.urls[0] + path)
        sign_in(site, user)
        user.await_text("Hello, ann")
        yield user


def fetch(user, path, method="GET"):
    return user.run("""return fetch(arguments[0], {method: arguments[1]})
        .then(async (response) => ({status: response.status, body: await response.json()}))""", path, method)


def session_cookie(user):
    return {"Cookie": "stoma-session=" + user.cookies()["stoma-session"]["value"]}


def statuses(site, cookie):
    return [request("GET", f"{url}/api/orders", cookie).status for url in site.urls]


def login_leads_back_to_a_deep_link(site):
    with logged_in(site, "deep-link", "/orders/7?tab=a%20b&x=%2F") as user:
        same(user.url, f"{site.urls[0]}/orders/7?tab=a%20b&x=%2F")
        cookie = user.cookies()["stoma-session"]
        same((cookie["httpOnly"], cookie["sameSite"], len(cookie["value"]), user.run("return document.cookie")), (True, "Lax", 43, ""))
        seen = fetch(user, "/api/orders", "POST")["body"]
        same((seen["x-user"], seen["authorization"][:10]), ("ann", "Bearer eyJ"))
        assert "customer" in fetch(user, "/auth/me")["body"]["roles"]
        user.open(f"{site.urls[0]}/auth/login?return_to=%2F%23%2Fcart")
        user.await_text("Hello, ann")
        same(user.url, f"{site.urls[0]}/#/cart")
        assert user.cookies()["stoma-session"]["value"] != cookie["value"]


def two_tabs_log_in_at_once(site):
    with browser("two-tabs") as user:
        first = user.tab
        user.open(f"{site.urls[0]}/first")
        second = user.new_tab()
        user.open(f"{site.urls[0]}/second")
        user.element("#username")
        user.switch_to(first)
        sign_in(site, user)
        user.await_text("Hello, ann")
        # Keycloak's page in the other tab notices the log-in, and goes on by itself.
        user.switch_to(second)
        user.await_text("Hello, ann")
        for tab, path in (second, "/second"), (first, "/first"):
            user.switch_to(tab)
            same((user.url, fetch(user, "/api/orders")["status"]), (site.urls[0] + path, 200))


def another_origin_cannot_write(site):
    with logged_in(site, "forged") as user:
        # Another port of localhost is the same site, so the browser does send the cookie.
        for path in "/api/orders", "/auth/logout":
            user.open(f"http://localhost:{site.upstream.server_port}/api/page")
            user.run("""const form = Object.assign(document.createElement('form'), {method: 'post', action: arguments[0]});
                document.body.appendChild(form).submit()""", site.urls[0] + path)
            user.await_text("A request from another site cannot")
        same(fetch(user, "/api/orders")["status"], 200)


def two_gateways_share_each_single_use_refresh(site):
    spent = {"grant_type": "refresh_token", "client_id": "plain", "client_secret": site.secret,
             "refresh_token": keycloak_tokens.tokens(site, "plain")["refresh_token"]}
    same([request("POST", site.keycloak.token_url, form=spent).status for _ in range(2)], [200, 400])
    with logged_in(site, "refresh") as user:
        tabs = user.tab, user.new_tab()
        user.open(site.urls[1])
        user.await_text("Hello, ann")
        site.keycloak.admin("DELETE", "/events")
        tokens = set()
        for _ in range(3):
            # Both tabs call at one moment, once the token has expired.
            moment = (time.time() + TOKEN_SECONDS + 0.5) * 1000
            for tab in tabs:
                user.switch_to(tab)
                user.run("""window.calls = new Promise((go) => setTimeout(go, arguments[0] - Date.now())).then(() => Promise.all(
                    [1, 2, 3, 4, 5, 6].map((n) => fetch('/api/orders/' + n).then((response) => response.json()))))""", moment)
            answers = []
            for tab in tabs:
                user.switch_to(tab)
                answers += user.run("return window.calls")
            assert all("authorization" in answer for answer in answers), answers
            sent = {answer["authorization"] for answer in answers}
            assert not sent & tokens, "An expired token was sent"
            tokens |= sent
        same((len(site.keycloak.events("REFRESH_TOKEN")), site.keycloak.events("REFRESH_TOKEN_ERROR")), (len(tokens), []))


def user_logs_out_here_and_at_the_provider(site):
    with logged_in(site, "logout") as user:
        cookie = session_cookie(user)
        user.click("form button")
        user.element("#kc-logout")
        assert "eyJ" not in user.url, "The URL holds a token"
        same(statuses(site, cookie), [401, 401])
        user.click("#kc-logout")
        # Back at the application, which asks for a log-in, and Keycloak for the password.
        user.element("#password")


def private_key_logs_in_and_id_token_hint_spares_the_question(site):
    with logged_in(site, "hint") as user:
        cookie = session_cookie(user)
        user.open(f"{site.urls[0]}/staff/page")
        user.await_text("Hello, ann")
        user.open(fetch(user, "/staff/auth/logout", "POST")["body"]["logoutUrl"])
        user.element("#password")
        # Keycloak has told the other log-in by its back channel.
        same(statuses(site, cookie), [401, 401])


def provider_logs_the_user_out_on_both_gateways(site):
    # Long enough that no refused refresh can be what ends the session.
    site.keycloak.admin("PUT", "", {"accessTokenLifespan": 300})
    with logged_in(site, "back-channel") as user:
        cookie = session_cookie(user)
        same(statuses(site, cookie), [200, 200])
        site.keycloak.log_out("ann")
        same((statuses(site, cookie), fetch(user, "/api/orders")["status"]), ([401, 401], 401))
        user.open(site.urls[0])
        user.element("#password")


def console_signs_in_and_out_through_the_login(site):
    with browser("console-login") as user:
        user.open(f"{site.urls[0]}/_stoma/#/routes/staff")
        user.choose("Log in")
        sign_in(site, user)
        same((user.text("main h1"), user.text(".user")), ("staff", "ann"))
        cookie = session_cookie(user)
        user.choose("Sign out")
        user.element("#kc-logout")
        same(statuses(site, cookie), [401, 401])


def no_token_or_cookie_has_leaked(site):
    same([line for line in site.upstream.cookies if "stoma" in line], [])
    shown = [request("GET", f"{site.urls[0]}/actuator/{path}").require().text
             for path in ("stoma", "stoma/routes", "stoma/routes/api", "metrics/http.server.requests")]
    for text in shown + [gateway.log() for gateway in site.gateways]:
        assert "eyJ" not in text and site.secret not in text and " ERROR " not in text, text


CHECKS = [login_leads_back_to_a_deep_link, two_tabs_log_in_at_once, another_origin_cannot_write,
          two_gateways_share_each_single_use_refresh, user_logs_out_here_and_at_the_provider,
          provider_logs_the_user_out_on_both_gateways, private_key_logs_in_and_id_token_hint_spares_the_question,
          console_signs_in_and_out_through_the_login, *keycloak_tokens.CHECKS, no_token_or_cookie_has_leaked]

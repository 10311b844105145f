"""The gateways that the console is tried on: the demo, and a shop with failing upstreams and hostile text."""
import json
import re
import threading
from contextlib import ExitStack, contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import sample
from chromium import browser
from processes import HOST, eventually, free_port
from web import request, same

# If this ever becomes markup, the page has an element with the id "injected".
HOSTILE = "\"'></textarea></title><img id=injected src=x onerror=alert(1)><script>alert(1)</script>"
LONG = "w" * 128

# Edition 1, in which the unknown route of the plan is a warning for the overview to show.
SHOP = """
stoma:
  name: %(hostile)s
  data-dir: shop-data
  upstreams: {shop: "${UPSTREAM}"}
  plans: {free: {quota: {max: 1000, per: month}, routes: [orders, retired]}}
  routes:
    orders:
      path: /orders/{id}
      methods: [GET]
      metadata: {note: %(hostile)s}
      policies:
        - {type: api-key-auth, consumers: true}
        - plan
        - {type: request-transform, name: %(hostile)s, set-headers: {x-note: %(hostile)s}, when: "header('x-note') != '<b id=injected>'"}
        - {type: cache, ttl: 1m}
      upstream: shop
    rest: {path: /orders/**, upstream: shop}
    odd: {path: "/<img id=injected src=x>/**", upstream: shop}
    billing: {path: /billing/**, policies: [{type: circuit-breaker, failure-threshold: 2, reset-timeout: 10m}], upstream: "${DEAD}"}
    console:
      path: /ops/console/**
      policies:
        - type: any-of
          policies:
            - {type: api-key-auth, header-name: x-ops-key, keys: [{name: %(hostile)s, key: ops-key, roles: [admin]}]}
            - {type: basic-auth, users: [{name: guest, password: "{noop}gäst"}]}
        - {type: admin-api, write-roles: [admin], allowed-upstreams: ["${UPSTREAM}"]}
""" % {"hostile": json.dumps(HOSTILE)}


class Handler(BaseHTTPRequestHandler):
    """An upstream, and a page of another origin."""

    def do_GET(self):
        self.send_response(200)
        self.send_header("Content-Type", "text/html")
        self.send_header("Content-Length", "2")
        self.end_headers()
        self.wfile.write(b"ok")

    def log_message(self, *_):
        pass


class Gateway:
    def __init__(self, process, prefix, header, key):
        self.process, self.url, self.key, self.credential = process, f"http://{HOST}:{process.port}", key, {header: key}
        self.console = self.url + prefix

    def api(self, method, path, body=None):
        return request(method, f"{self.console}api/{path}", self.credential, body=body)

    def call(self, path, key=None):
        return request("GET", self.url + path, {"x-api-key": key} if key else {}).status


@contextmanager
def set_up():
    with ExitStack() as stack:
        upstream = stack.enter_context(ThreadingHTTPServer((HOST, 0), Handler))
        threading.Thread(target=upstream.serve_forever, daemon=True).start()
        stack.callback(upstream.shutdown)
        site = SimpleNamespace(upstream=f"http://{HOST}:{upstream.server_port}")
        demo = stack.enter_context(sample.gateway("demo", free_port()))
        shop = stack.enter_context(sample.gateway("shop", free_port(), SHOP, UPSTREAM=site.upstream, DEAD=f"http://{HOST}:{free_port()}"))
        # A new user has only what the demo prints.
        printed = eventually(lambda: re.search(r"Console: +(\S+)\s+Sign in with: (\S+)", demo.wait().log()), "the demo's welcome")
        site.demo = Gateway(demo, "/_stoma/", "x-api-key", printed[2])
        same(site.demo.console, printed[1])
        site.shop = Gateway(shop.wait(), "/ops/console/", "x-ops-key", "ops-key")
        yield site


@contextmanager
def signed_in(gateway, name, view=""):
    """A browser at this view. At the end, the page must have had no script error and no breach of its policy."""
    with browser(name) as user:
        user.emulate(1280, 800)
        user.open(f"{gateway.console}#/{view}")
        user.type("[name=key]", gateway.key)
        user.choose("Sign in")
        user.element("main h1")
        yield user
        same(user.complaints(), [])


def visit(user, view):
    user.run("document.querySelector('main').ariaBusy = 'true'; location.hash = '#/' + arguments[0]", view)
    user.until("return !document.querySelector('main').ariaBusy")

"""HTTP without a browser: one request, with no proxy and no redirect followed."""
import http.client
import json
from dataclasses import dataclass
from urllib.parse import urlencode, urlsplit


@dataclass
class Response:
    status: int
    text: str

    @property
    def json(self):
        return json.loads(self.text)

    def require(self):
        assert self.status < 300, self
        return self


def request(method, url, headers=None, *, form=None, body=None):
    """Sends a form, or a body as JSON, or nothing."""
    parts, headers, data = urlsplit(url), dict(headers or {}), None
    if form is not None:
        headers["Content-Type"], data = "application/x-www-form-urlencoded", urlencode(form)
    elif body is not None:
        headers["Content-Type"], data = "application/json", json.dumps(body)
    connection = http.client.HTTPConnection(parts.netloc, timeout=90)
    try:
        connection.request(method, parts.path + (f"?{parts.query}" if parts.query else ""), data, headers)
        response = connection.getresponse()
        return Response(response.status, response.read().decode())
    finally:
        connection.close()


def same(actual, expected):
    assert actual == expected, f"Expected {expected!r}, but got {actual!r}"

"""Just enough of an OpenID provider and of a browser to give a gateway sessions."""
import base64
import http.client
import json
import subprocess
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlencode, urlsplit

from .processes import HOST, WORK, Failure

DAY = 86_400


def encode(data: bytes) -> str:
    return base64.urlsafe_b64encode(data).rstrip(b"=").decode()


def openssl(*words: object, data: bytes = b"") -> bytes:
    return subprocess.run(["openssl", *map(str, words)], input=data, check=True, capture_output=True).stdout


class Provider(ThreadingHTTPServer):
    """Its code is a nonce and the access token to give out, with a space between them."""

    def __init__(self) -> None:
        super().__init__((HOST, 0), Handler)
        self.url, self.key = f"http://{HOST}:{self.server_port}", WORK / "provider.key"
        openssl("genrsa", "-out", self.key, 2048)
        threading.Thread(target=self.serve_forever, daemon=True).start()

    def __exit__(self, *_: object) -> None:
        self.shutdown()
        self.server_close()

    def answer(self, path: str, form: dict[str, str]) -> dict[str, object]:
        if path == "/keys":
            modulus = openssl("rsa", "-in", self.key, "-noout", "-modulus").decode().strip().removeprefix("Modulus=")
            return {"keys": [{"kty": "RSA", "e": "AQAB", "n": encode(bytes.fromhex(modulus))}]}
        if path != "/token":
            return {"issuer": self.url, "authorization_endpoint": f"{self.url}/authorize",
                    "token_endpoint": f"{self.url}/token", "jwks_uri": f"{self.url}/keys"}
        (nonce, access_token), now = form["code"].split(), int(time.time())
        claims = {"iss": self.url, "aud": "web", "sub": nonce[:8], "nonce": nonce, "iat": now, "exp": now + DAY}
        signed = ".".join(encode(json.dumps(part).encode()) for part in ({"alg": "RS256"}, claims))
        signature = encode(openssl("dgst", "-sha256", "-sign", self.key, data=signed.encode()))
        return {"token_type": "Bearer", "access_token": access_token, "expires_in": DAY, "id_token": f"{signed}.{signature}"}


class Handler(BaseHTTPRequestHandler):
    def do_GET(self) -> None:
        form = dict(parse_qsl(self.rfile.read(int(self.headers.get("Content-Length", 0))).decode()))
        body = json.dumps(self.server.answer(self.path, form)).encode()
        self.send_response(200)
        self.send_header("Content-Length", str(len(body)))
        self.send_header("Connection", "close")
        self.end_headers()
        self.wfile.write(body)

    do_POST = do_GET

    def log_message(self, *_: object) -> None:
        pass


def redirect(port: int, target: str, cookie: str) -> tuple[str, str]:
    """Returns where the gateway redirects, and the first cookie that it sets."""
    connection = http.client.HTTPConnection(HOST, port, timeout=30)
    try:
        connection.request("GET", target, headers={"Cookie": cookie})
        response = connection.getresponse()
        if response.status != 302:
            raise Failure(f"the log-in was answered with {response.status} {response.read()[:200]!r}")
        return response.headers["Location"], response.headers["Set-Cookie"].partition(";")[0]
    finally:
        connection.close()


def log_in(port: int, access_token: str) -> str:
    """Returns the cookie of a new session that has this token."""
    location, cookie = redirect(port, "/auth/login", "")
    asked = dict(parse_qsl(urlsplit(location).query))
    answer = urlencode({"state": asked["state"], "code": f"{asked['nonce']} {access_token}"})
    return redirect(port, f"/auth/callback?{answer}", cookie)[1]

"""A user with one connection, who checks that each response is the one for its request."""
import asyncio
import json
import random
import time

from ..processes import HOST
from . import wire
from .ledger import Ledger, expect
from .wire import Headers, Peer


class Call:
    """A request and, once it has come, its response."""

    def __init__(self, name: str, route: str, do: str, size: int, key: str, body: bytes, method: str, headers: Headers,
                 chunked: bool):
        self.name, self.key, self.size, self.began = name, key, size, time.monotonic()
        self.line = f"{method} /{route}/{key}?do={do}&size={size} HTTP/1.1"
        self.head = wire.head(self.line, {"host": "soak", "x-request-id": name, "x-digest": wire.digest(body), **headers,
                                          **(wire.framing(body, chunked) if body else {})})
        self.payload = wire.encode(body, chunked)
        self.status, self.headers, self.body, self.cut = 0, {}, b"", False

    def __str__(self) -> str:
        return (f"{self.name} {self.line} got {self.status or 'no status'}, {len(self.body)} bytes"
                f"{' and a cut' if self.cut else ''}: {self.body[:120] if self.error else ''}")

    @property
    def error(self) -> str | None:
        """The code of a refusal by the gateway."""
        return json.loads(self.body)["error"] if self.status and not self.cut and "x-key" not in self.headers else None

    def check_owner(self) -> None:
        expect(self.headers.get("x-request-id") == self.name, f"another request's id: {self.headers}")
        expect(self.headers.get("x-key", self.key) == self.key, f"another request's answer: {self.headers}")

    def expect_content(self, status: int = 200, body: bytes | None = None) -> None:
        expect(self.status == status and not self.cut, f"expected {status}")
        expect(self.body == (wire.content(self.key, self.size) if body is None else body), "a wrong body")

    def expect_error(self, status: int, code: str) -> None:
        expect((self.status, self.error) == (status, code), f"expected {status} {code}")
        expect(json.loads(self.body)["requestId"] == self.name, "another request's error")
        expect(status != 503 or "retry-after" in self.headers, "no Retry-After")


class User:
    def __init__(self, ledger: Ledger, port: int, name: str):
        self.ledger, self.port, self.name = ledger, port, name
        self.connection: Peer | None = None
        self.last: Call | None = None

    def another(self) -> "User":
        return User(self.ledger, self.port, self.name)

    def prepare(self, route: str, do: str = "ok", size: int = 100, *, key: str = "", body: bytes = b"", method: str = "",
                headers: Headers | None = None, may_chunk: bool = True) -> Call:
        self.ledger.requests += 1
        name = f"r{self.ledger.requests}"
        self.last = Call(name, route, do, size, key or name, body, method or ("POST" if body else "GET"),
                         {"x-user": self.name, **(headers or {})}, may_chunk and bool(body) and random.random() < 0.5)
        return self.last

    async def peer(self) -> Peer:
        self.connection = self.connection or Peer(*await asyncio.open_connection(HOST, self.port, limit=2**18))
        return self.connection

    async def call(self, *args, **options) -> Call:
        """Takes what prepare does."""
        return await self.finish(await self.start(self.prepare(*args, **options)))

    async def start(self, call: Call, share: float = 1) -> Call:
        """Queues the request with a share of its body. It goes out while the response is awaited."""
        (await self.peer()).writer.write(call.head + call.payload[:int(len(call.payload) * share)])
        return call

    async def read_head(self, call: Call) -> None:
        while call.status in (0, 100):
            (_, status, *_), call.headers = await (await self.peer()).read_head()
            call.status = int(status)
        call.check_owner()

    async def finish(self, call: Call, pause: float = 0) -> Call:
        peer, pieces = await self.peer(), []
        try:
            await self.read_head(call)
            async for piece in peer.pieces(call.headers):
                pieces.append(piece)
                await asyncio.sleep(pause * len(piece) / wire.PIECE)
        except wire.CUT:
            call.cut = True
        call.body = b"".join(pieces)
        # After a refusal the gateway may close rather than read the rest of a body.
        if call.cut or call.headers.get("connection") == "close" or call.payload and call.status != 200:
            self.leave()
        return call

    def leave(self) -> None:
        if self.connection:
            self.connection.close(reset=random.random() < 0.5)
            self.connection = None

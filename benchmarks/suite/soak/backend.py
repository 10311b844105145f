"""The upstream. A request's query says how to behave, and its path what to answer with."""
import asyncio
import base64
import collections
import contextlib
import hashlib
import json
import random
import urllib.parse

from ..processes import HOST, free_port
from . import wire
from .ledger import PATIENCE, Ledger, Wrong, expect
from .wire import Headers, Peer

WEBSOCKET_GUID = "258EAFA5-E914-47DA-95CA-C5AB0DC85B11"
RUBBISH = [b"\x00\xff not HTTP\r\n\r\n", b"HTTP/1.1 two hundred\r\n\r\n", b"HTTP/1.1 200 OK\r\ncontent-le",
           b"HTTP/1.1 200 OK\r\ncontent-length: -4\r\n\r\n", b"HTTP/1.1 200 OK\r\nx: " + b"x" * 70_000 + b"\r\n\r\n"]


def events(key: str, count: int) -> list[bytes]:
    return [f"id: {number}\ndata: {key}\n\n".encode() for number in range(count)]


def items(key: str, count: int, **extra: str) -> list[dict[str, object]]:
    return [{"id": key, "number": number, **extra} for number in range(count)]


class Backend:
    def __init__(self, ledger: Ledger):
        self.ledger, self.port = ledger, free_port()
        self.url = f"http://{HOST}:{self.port}"
        self.peers: set[Peer] = set()
        self.attempts: collections.Counter[str] = collections.Counter()

    async def start(self) -> None:
        self.server = await asyncio.start_server(self.serve, HOST, self.port, backlog=1024, limit=2**18)

    def die(self) -> None:
        self.server.close()
        for peer in self.peers:
            peer.close(reset=True)

    async def serve(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        peer = Peer(reader, writer)
        self.peers.add(peer)
        try:
            with contextlib.suppress(*wire.CUT):
                while not writer.is_closing():
                    await self.take_request(peer)
        except (Wrong, ValueError, KeyError) as error:
            self.ledger.report(f"at the upstream: {error!r}")
        finally:
            self.peers.discard(peer)
            peer.close()

    async def take_request(self, peer: Peer) -> None:
        (method, target, _), headers = await peer.read_head()
        name = headers["x-request-id"]
        self.attempts[name] += 1
        expect(method != "POST" or self.attempts[name] == 1, f"{name}: a POST came twice")
        try:
            async with asyncio.timeout(PATIENCE):
                await Visit(peer, target, headers, self.attempts[name]).answer()
        except TimeoutError:
            raise Wrong(f"{name} {target}: the gateway never let go of the call") from None


class Visit:
    """One request. Each behaviour is a method named do_*."""

    def __init__(self, peer: Peer, target: str, headers: Headers, attempt: int):
        self.peer, self.headers, self.attempt = peer, headers, attempt
        path, _, query = target.partition("?")
        options = dict(urllib.parse.parse_qsl(query))
        self.key, self.size, self.behaviour = path.rpartition("/")[2], int(options["size"]), options["do"]
        self.body = b""

    async def answer(self) -> None:
        if not self.behaviour.startswith("early"):
            if "expect" in self.headers:
                await self.peer.send(b"HTTP/1.1 100 Continue\r\n\r\n")
            await self.read_body()
        await getattr(self, f"do_{self.behaviour}")()

    async def read_body(self) -> None:
        self.body = await self.peer.read_body(self.headers)
        expect(wire.digest(self.body) == self.headers["x-digest"], f"{self.key}: a wrong body looked complete")

    def head(self, headers: Headers, status: int = 200) -> bytes:
        return wire.head(f"HTTP/1.1 {status} Status", {"x-key": self.key, **headers})

    def response(self, status: int = 200, chunked: bool = False) -> bytes:
        body = wire.content(self.key, self.size)
        return self.head(wire.framing(body, chunked), status) + wire.encode(body, chunked)

    async def send_json(self, value: object) -> None:
        body, chunked = json.dumps(value).encode(), random.random() < 0.5
        await self.peer.send(self.head({"content-type": "application/json", **wire.framing(body, chunked)})
                             + wire.encode(body, chunked))

    async def send_half(self) -> None:
        response = self.response(chunked=random.random() < 0.5)
        await self.peer.send(response[:-(self.size // 2)])

    async def do_ok(self) -> None:
        await self.peer.send(self.response(chunked=random.random() < 0.5))

    async def do_slow(self) -> None:
        await asyncio.sleep(0.3)
        await self.do_ok()

    async def do_json(self) -> None:
        await self.send_json(json.loads(self.body))

    async def do_items(self) -> None:
        await self.send_json(items(self.key, self.size, secret="~"))

    async def do_events(self) -> None:
        await self.peer.send(self.head({"content-type": "text/event-stream", **wire.framing(b"", True)}))
        for event in events(self.key, self.size):
            await self.peer.send(wire.chunk(event))
            await asyncio.sleep(0.02)
        await self.peer.send(wire.LAST_CHUNK)

    async def do_endless(self) -> None:
        await self.peer.send(self.head(wire.framing(b"", True)))
        piece = wire.chunk(bytes(wire.PIECE))
        while True:
            await self.peer.send(piece)
            await asyncio.sleep(0)

    async def do_socket(self) -> None:
        accept = base64.b64encode(hashlib.sha1((self.headers["sec-websocket-key"] + WEBSOCKET_GUID).encode()).digest())
        await self.peer.send(self.head({"connection": "upgrade", "upgrade": "websocket",
                                        "sec-websocket-accept": accept.decode()}, 101))
        for _ in range(self.size):
            await self.peer.send_frame(await self.peer.read_frame(), masked=False)
        await self.peer.read_frame()
        await self.do_reset()

    async def do_fail(self) -> None:
        await self.peer.send(self.response(503))

    async def do_flaky(self) -> None:
        """Fails the first attempt, in one way or another."""
        await (self.do_ok if self.attempt > 1 else random.choice([self.do_fail, self.do_reset, self.do_rubbish]))()

    async def do_spare(self) -> None:
        """Fails all but the fallback."""
        await (self.do_ok if "x-spare" in self.headers else random.choice([self.do_fail, self.do_reset]))()

    async def do_reset(self) -> None:
        self.peer.close(reset=random.random() < 0.5)

    async def do_rubbish(self) -> None:
        await self.peer.send(random.choice(RUBBISH))
        self.peer.close()

    async def do_surplus(self) -> None:
        """Adds a response that nobody asked for, and that nobody may get."""
        await self.peer.send(self.response() + b"HTTP/1.1 200 OK\r\nx-key: surplus\r\ncontent-length: 0\r\n\r\n")

    async def do_stall(self) -> None:
        expect(not await self.peer.reader.read(1), f"{self.key}: a busy connection was used again")
        self.peer.close()

    async def do_half_reset(self) -> None:
        await self.send_half()
        await self.do_reset()

    async def do_half_stall(self) -> None:
        await self.send_half()
        await self.do_stall()

    async def do_early_answer(self) -> None:
        await self.peer.send(self.response(413))
        await self.read_body()

    async def do_early_reset(self) -> None:
        await self.do_reset()

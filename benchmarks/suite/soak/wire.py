"""HTTP/1.1 and WebSocket framing, for the clients and the upstream alike."""
import asyncio
import hashlib
import random
import socket
import struct
from collections.abc import AsyncIterator

PIECE = 64 * 1024
LAST_CHUNK = b"0\r\n\r\n"
# How a connection that the other side has ended shows itself.
CUT = (asyncio.IncompleteReadError, ConnectionError)

Headers = dict[str, str]


def content(key: str, size: int) -> bytes:
    """Bytes that belong to one key alone."""
    return random.Random(key).randbytes(size)


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def head(first_line: str, headers: Headers) -> bytes:
    return "".join([f"{first_line}\r\n", *(f"{name}: {value}\r\n" for name, value in headers.items()), "\r\n"]).encode()


def framing(body: bytes, chunked: bool) -> Headers:
    return {"transfer-encoding": "chunked"} if chunked else {"content-length": str(len(body))}


def chunk(data: bytes) -> bytes:
    return b"%x\r\n%s\r\n" % (len(data), data)


def encode(body: bytes, chunked: bool) -> bytes:
    if not chunked:
        return body
    step = random.randint(len(body) // 50 + 1, len(body) + 1)
    return b"".join(chunk(body[start:start + step]) for start in range(0, len(body), step)) + LAST_CHUNK


class Peer:
    """One end of a connection."""

    def __init__(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter):
        self.reader, self.writer = reader, writer

    async def send(self, data: bytes) -> None:
        self.writer.write(data)
        await self.writer.drain()

    async def read_head(self) -> tuple[list[str], Headers]:
        first, *lines = (await self.reader.readuntil(b"\r\n\r\n")).decode("latin-1").split("\r\n")[:-2]
        return first.split(" "), {name.lower(): value.strip() for name, value in (line.split(":", 1) for line in lines)}

    async def pieces(self, headers: Headers) -> AsyncIterator[bytes]:
        if "transfer-encoding" in headers:
            while size := int(await self.reader.readuntil(b"\r\n"), 16):
                yield (await self.reader.readexactly(size + 2))[:-2]
            await self.reader.readexactly(2)
        else:
            length = int(headers.get("content-length", 0))
            for start in range(0, length, PIECE):
                yield await self.reader.readexactly(min(PIECE, length - start))

    async def read_body(self, headers: Headers) -> bytes:
        return b"".join([piece async for piece in self.pieces(headers)])

    async def send_frame(self, data: bytes, masked: bool) -> None:
        """A binary frame. A mask of zeros leaves the bytes as they are."""
        size = len(data)
        code, extra = (size, b"") if size < 126 else (126, size.to_bytes(2)) if size < 2**16 else (127, size.to_bytes(8))
        await self.send(bytes([0x82, code | masked << 7]) + extra + bytes(4 * masked) + data)

    async def read_frame(self) -> bytes:
        _, second = await self.reader.readexactly(2)
        size = second & 127
        if size >= 126:
            size = int.from_bytes(await self.reader.readexactly(2 if size == 126 else 8))
        await self.reader.readexactly(4 * (second >> 7))
        return await self.reader.readexactly(size)

    def close(self, reset: bool = False) -> None:
        if reset and not self.writer.is_closing():
            self.writer.get_extra_info("socket").setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
        self.writer.transport.abort()

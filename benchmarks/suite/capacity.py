"""Runs that must fit a small heap or a short time. Each returns a sentence for the report, or raises."""
import asyncio
import contextlib
import http.client
import json
import re
import resource
import statistics
import time

from . import configs
from .processes import HOST, WORK, Failure, Server, free_port
from .rig import Rig
from .scenarios import Gateway

IDLE, SLOW = 10_000, 2_000
STREAM_BYTES = 2**30
# The tilde marks the field that must be removed.
ELEMENT = json.dumps({"id": 1, "name": "n" * 40, "secret": "~", "tags": ["a", "b"], "text": "t" * 120}).encode()

Connection = tuple[asyncio.StreamReader, asyncio.StreamWriter]


def hold_connections(rig: Rig, contender: str) -> str:
    needed = IDLE + 2 * SLOW + 1000
    _, limit = resource.getrlimit(resource.RLIMIT_NOFILE)
    if limit < needed:
        raise Failure(f"{needed} open files are needed, and the hard limit is {limit}")
    resource.setrlimit(resource.RLIMIT_NOFILE, (limit, limit))
    port = free_port()
    config = configs.plain(contender, {"idle": rig.upstream, "slow": f"http://{HOST}:{port}"})
    with rig.gateway(Gateway(f"{contender}-connections", (contender,), config), heap="256m") as server:
        heap, resident = asyncio.run(asyncio.wait_for(hold(server, port), 180))
    return (f"{IDLE:,} idle connections and {SLOW:,} slow requests held at once in a 256 MB heap: "
            f"{heap:.0f} MB of it live, {resident:.0f} MB resident")


async def hold(server: Server, upstream_port: int) -> tuple[float, float]:
    waiting: list[asyncio.StreamWriter] = []

    async def stall(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        await reader.readuntil(b"\r\n\r\n")
        waiting.append(writer)

    async with await asyncio.start_server(stall, HOST, upstream_port, backlog=SLOW):
        connections = [await asyncio.open_connection(HOST, server.port) for _ in range(IDLE + SLOW)]
        idle, slow = connections[:IDLE], connections[IDLE:]
        await use_each(idle)
        answers = asyncio.gather(*(get(connection, "/slow/json") for connection in slow))
        while len(waiting) < SLOW and not answers.done():
            await asyncio.sleep(0.1)
        if answers.done():
            await answers
            raise Failure("the slow requests were answered before the upstream had answered them")
        figures = server.live_heap_mb(), server.resident_mb()
        for writer in waiting:
            writer.write(b"HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\n{}")
        await answers
        await use_each(idle)
        for writer in waiting + [writer for _, writer in connections]:
            writer.close()
    return figures


async def use_each(connections: list[Connection]) -> None:
    for start in range(0, len(connections), 50):
        await asyncio.gather(*(get(connection, "/idle/json") for connection in connections[start:start + 50]))


async def get(connection: Connection, path: str) -> None:
    reader, writer = connection
    writer.write(f"GET {path} HTTP/1.1\r\nHost: {HOST}\r\n\r\n".encode())
    head = await reader.readuntil(b"\r\n\r\n")
    length = re.search(rb"(?i)content-length: (\d+)", head)
    if not head.startswith(b"HTTP/1.1 200") or not length:
        raise Failure(f"the answer to {path} was {head[:200]!r}")
    await reader.readexactly(int(length[1]))


def stream_json(rig: Rig, contender: str) -> str:
    port = free_port()
    gateway = Gateway(f"{contender}-json-stream", (contender,), configs.stoma_json_stream(f"http://{HOST}:{port}"))
    with rig.gateway(gateway, heap="64m") as server:
        began = time.monotonic()
        elements = asyncio.run(stream(server, port))
        seconds = time.monotonic() - began
        return (f"A 1 GB array of {elements:,} objects edited in a 64 MB heap: {seconds:.0f} s, "
                f"{STREAM_BYTES / 2**20 / seconds:.0f} MB/s, {server.resident_mb():.0f} MB resident")


async def stream(server: Server, upstream_port: int) -> int:
    per_block = 1000
    block = (ELEMENT + b",") * per_block
    blocks = STREAM_BYTES // len(block) + 1

    async def serve(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        await reader.readuntil(b"\r\n\r\n")
        length = blocks * len(block) + len(ELEMENT) + 2
        writer.write(b"HTTP/1.1 200 OK\r\nContent-Type: application/json\r\nContent-Length: %d\r\n\r\n[" % length)
        # If the download fails, its reader says why.
        with contextlib.suppress(ConnectionError, asyncio.CancelledError):
            for _ in range(blocks):
                writer.write(block)
                await writer.drain()
            writer.write(ELEMENT + b"]")
        writer.close()

    async with await asyncio.start_server(serve, HOST, upstream_port):
        received = await asyncio.to_thread(count_edited_elements, server)
    if received != blocks * per_block + 1:
        raise Failure(f"{received:,} of {blocks * per_block + 1:,} elements arrived")
    return received


def count_edited_elements(server: Server) -> int:
    deadline, count = time.monotonic() + 600, 0
    connection = http.client.HTTPConnection(HOST, server.port, timeout=60)
    connection.request("GET", "/stream/json")
    with connection.getresponse() as response:
        if response.status != 200:
            raise Failure(f"the answer was {response.status}")
        while piece := response.read(2**20):
            if b"~" in piece:
                raise Failure("an element arrived unedited")
            if time.monotonic() > deadline:
                raise Failure("the array took over ten minutes")
            count += piece.count(b"{")
    return count


def load_document(rig: Rig, contender: str) -> str:
    seconds, heap = [], 0.0
    for name, config in (("no-document", configs.stoma_openapi()), ("document", configs.stoma_openapi(1000))):
        began = time.monotonic()
        with rig.gateway(Gateway(f"{contender}-{name}", (contender,), config), heap="256m") as server:
            seconds.append(time.monotonic() - began)
            heap = server.live_heap_mb()
    size = (WORK / "openapi-1000.json").stat().st_size / 1e6
    return (f"A {size:.1f} MB document with 1,000 operations adds {seconds[1] - seconds[0]:.1f} s to a start of {seconds[0]:.1f} s "
            f"in a 256 MB heap, {heap:.0f} MB of it live")


def aggregate(rig: Rig, contender: str) -> str:
    port = free_port()
    with rig.gateway(Gateway(f"{contender}-aggregate", (contender,), configs.stoma_aggregate(f"http://{HOST}:{port}"))) as server:
        times = sorted(asyncio.run(asyncio.wait_for(time_aggregates(server, port), 60)))
    if statistics.median(times) >= 70:
        raise Failure(f"three parts of 50 ms took {statistics.median(times):.0f} ms")
    return f"Three parts of 50 ms answer in {statistics.median(times):.0f} ms; the slowest of {len(times)} requests took {times[-1]:.0f} ms"


async def time_aggregates(server: Server, upstream_port: int) -> list[float]:
    """Milliseconds for each of 100 requests in turn, after 30 that warm the gateway up."""
    async def answer(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        with contextlib.suppress(asyncio.IncompleteReadError, asyncio.CancelledError):
            while await reader.readuntil(b"\r\n\r\n"):
                await asyncio.sleep(0.05)
                writer.write(b"HTTP/1.1 200 OK\r\nContent-Length: %d\r\n\r\n%s" % (len(ELEMENT), ELEMENT))
        writer.close()

    times = []
    async with await asyncio.start_server(answer, HOST, upstream_port):
        connection = await asyncio.open_connection(HOST, server.port)
        for _ in range(130):
            began = time.monotonic()
            await get(connection, "/view")
            times.append((time.monotonic() - began) * 1000)
        connection[1].close()
    return times[30:]


# Name to the run and its contenders.
RUNS = {"connections": (hold_connections, ("stoma", "scg")), "json-stream": (stream_json, ("stoma",)),
        "openapi-load": (load_document, ("stoma",)), "aggregate": (aggregate, ("stoma",))}

"""What the users do. Each action allows only the failures that its fault explains."""
import asyncio
import base64
import gzip
import json
import random
import time
from collections.abc import Awaitable, Callable

from . import backend, wire
from .client import Call, User
from .ledger import expect

KB, MB = 2**10, 2**20
JSON = {"content-type": "application/json"}
FILE_SIZE = 300 * KB
STREAMING_ROUTES = ["plain", "logged", "h2"]

Action = Callable[[User], Awaitable[None]]
WEIGHTS: dict[Action, float] = {}


def action(weight: float) -> Callable[[Action], Action]:
    def register(function: Action) -> Action:
        WEIGHTS[function] = weight
        return function
    return register


def any_route() -> str:
    return random.choice(STREAMING_ROUTES)


def any_size(most: int) -> int:
    """As often tens as thousands as millions."""
    return int(2 * (most / 2) ** random.random())


def any_body(most: int) -> bytes:
    return random.randbytes(any_size(most))


def json_body(size: int) -> bytes:
    return json.dumps({"id": random.getrandbits(60), "values": [{"a": "x" * 20}] * (size // 32)}).encode()


def refused_for_memory(user: User, call: Call) -> bool:
    if call.error == "buffer_full" and user.ledger.budget_full.touched(call.began):
        call.expect_error(503, "buffer_full")
        user.ledger.seen["buffer_full"] += 1
        return True
    return False


@action(30)
async def small_requests(user: User) -> None:
    for _ in range(10):
        (await user.call(any_route(), size=any_size(4 * KB), body=random.choice([b"", any_body(KB)]))).expect_content()


@action(3)
async def pipelined_requests(user: User) -> None:
    for call in [await user.start(user.prepare(any_route(), body=random.choice([b"", b"body"]))) for _ in range(4)]:
        user.last = call
        (await user.finish(call)).expect_content()


@action(6)
async def upload(user: User) -> None:
    headers = random.choice([{}, {}, {"expect": "100-continue"}])
    (await user.call(any_route(), body=any_body(8 * MB), headers=headers)).expect_content()


@action(6)
async def download(user: User) -> None:
    (await user.call(any_route(), size=any_size(8 * MB))).expect_content()


@action(2)
async def event_stream(user: User) -> None:
    call = await user.call(any_route(), "events", 20)
    call.expect_content(body=b"".join(backend.events(call.key, 20)))


@action(3)
async def web_socket(user: User) -> None:
    count = random.randint(0, 8)
    headers = {"connection": "upgrade", "upgrade": "websocket", "sec-websocket-version": "13",
               "sec-websocket-key": base64.b64encode(random.randbytes(16)).decode()}
    call = await user.start(user.prepare(random.choice(["plain", "logged"]), "socket", count, headers=headers))
    await user.read_head(call)
    expect(call.status == 101, "expected 101")
    peer = await user.peer()
    for _ in range(count):
        message = any_body(MB)
        await peer.send_frame(message, masked=True)
        expect(await peer.read_frame() == message, "a wrong message")
    if random.random() < 0.5:
        # One message more makes the upstream leave, which must reach the client.
        await peer.send_frame(b"", masked=True)
        await expect_end(user)
    user.leave()


async def expect_end(user: User) -> None:
    try:
        while await (await user.peer()).reader.read(MB):
            pass
    except ConnectionError:
        pass
    user.leave()


@action(0.5)
async def slow_reader(user: User) -> None:
    (await user.finish(await user.start(user.prepare(any_route(), size=12 * MB)), pause=0.01)).expect_content()


@action(0.2)
async def client_stops_reading(user: User) -> None:
    await user.start(user.prepare(any_route(), "endless"))
    await asyncio.sleep(8)
    await expect_end(user)


@action(12)
async def client_leaves(user: User) -> None:
    """At any stage. The upstream reports a call that outlives its client."""
    route = random.choice([*STREAMING_ROUTES, "retry", "fallback", "bulkhead", "cache", "json", "items", "digest", "gzip", "files"])
    stage = random.choice(["head", "upload", "wait", "download"])
    body = json_body(any_size(MB // 2)) if stage == "upload" or route == "json" else b""
    # A cache may finish a fetch for the sake of others.
    do = random.choice(["ok", "slow"] if route == "cache" else ["ok", "slow", "stall", "half_stall", "endless"])
    call = user.prepare(route, do, any_size(MB), body=body, method="PUT" if body else "GET", headers=JSON)
    if stage == "head":
        await (await user.peer()).send(call.head[:random.randrange(len(call.head))])
    else:
        await user.start(call, random.random() if stage == "upload" else 1)
    await asyncio.sleep(random.random() * (0.2 if stage == "download" else 0.01))
    user.leave()


@action(0.5)
async def client_stalls_mid_body(user: User) -> None:
    call = user.prepare(random.choice(["impatient", "json"]), body=json_body(100 * KB), headers=JSON)
    if not refused_for_memory(user, await user.finish(await user.start(call, 0.5))):
        call.expect_error(408, "request_timeout")


@action(4)
async def upstream_gives_no_answer(user: User) -> None:
    do = random.choice(["reset", "early_reset", "rubbish"])
    (await user.call(any_route(), do, body=random.choice([b"", any_body(MB)]))).expect_error(502, "upstream_error")


@action(3)
async def upstream_dies_mid_body(user: User) -> None:
    call = await user.call(any_route(), "half_reset", any_size(MB))
    if call.cut:
        expect(wire.content(call.key, call.size).startswith(call.body), "a wrong body")
    else:
        call.expect_error(502, "upstream_error")


@action(1)
async def upstream_stalls(user: User) -> None:
    (await user.call(random.choice(["impatient", "deadline"]), "stall")).expect_error(504, "gateway_timeout")
    call = await user.call("deadline", "half_stall", any_size(MB))
    if not call.cut:
        call.expect_error(504, "gateway_timeout")


@action(2)
async def upstream_answers_early(user: User) -> None:
    (await user.call(any_route(), "early_answer", body=any_body(2 * MB))).expect_content(413)


@action(2)
async def upstream_answers_twice(user: User) -> None:
    (await user.call(any_route(), "surplus")).expect_content()


@action(6)
async def upstream_sends_goaway(user: User) -> None:
    """The upstream reports a POST that it gets twice."""
    for _ in range(5):
        call = await user.call("goaway", body=random.choice([b"", any_body(16 * KB)]))
        # With no memory to keep the body in, it cannot be sent again.
        if not (call.payload and call.status == 502 and user.ledger.budget_full.touched(call.began)):
            call.expect_content()


@action(6)
async def pool(user: User) -> None:
    call = await user.call("pool", size=any_size(MB), body=random.choice([b"", b"body"]))
    if not (user.ledger.target_down.touched(call.began) and (call.cut or call.error == "upstream_error")):
        call.expect_content()


@action(6)
async def retry_and_fallback(user: User) -> None:
    route, do = random.choice([("retry", "flaky"), ("fallback", "spare")])
    call = await user.call(route, do, any_size(MB), body=random.choice([b"", any_body(MB // 2)]), method="PUT")
    # With no memory to keep the body in, there is one attempt.
    if not (call.payload and call.status in (502, 503) and user.ledger.budget_full.touched(call.began)):
        call.expect_content()


@action(0.5)
async def circuit_breaker(user: User) -> None:
    for _ in range(10):
        if (call := await user.call("breaker", "fail")).error:
            break
        call.expect_content(503)
    while call.status != 200:
        call.expect_error(503, "circuit_open")
        await asyncio.sleep(0.3)
        call = await user.call("breaker")
    call.expect_content()


@action(3)
async def bulkhead(user: User) -> None:
    call = await user.call("bulkhead", "slow")
    if call.error:
        call.expect_error(503, "bulkhead_full")
        user.ledger.seen["bulkhead_full"] += 1
    else:
        call.expect_content()


@action(12)
async def cache(user: User) -> None:
    number = random.randrange(22)
    call = await user.call("cache", random.choice(["ok", "slow"]), 2**number, key=f"entry{number}")
    call.expect_content()
    user.ledger.seen[f"cache {call.headers['x-cache']}"] += 1


@action(4)
async def rate_limit(user: User) -> None:
    began, headers = time.monotonic(), {"x-user": str(random.getrandbits(60))}
    for number in range(3):
        call = await user.call("limit", headers=headers)
        if user.ledger.redis_down.touched(began) and call.status != 429:
            # A restart forgets the count, and an outage refuses.
            expect(call.status in (200, 503), "expected 200 or 503")
        elif number < 2:
            call.expect_content()
        else:
            call.expect_error(429, "rate_limited")
            user.ledger.seen["rate_limited"] += 1


@action(6)
async def buffered_json(user: User) -> None:
    body = json_body(any_size(MB // 4))
    call = await user.call("json", "json", body=body, headers=JSON)
    if not refused_for_memory(user, call):
        expect(call.status == 200 and json.loads(call.body) == json.loads(body) | {"seen": call.name}, "a wrong document")


@action(2)
async def streamed_json(user: User) -> None:
    call = await user.call("items", "items", any_size(20_000))
    if not (user.ledger.budget_full.touched(call.began) and call.cut or refused_for_memory(user, call)):
        expect(call.status == 200 and json.loads(call.body) == backend.items(call.key, call.size), "a wrong document")


@action(4)
async def consumer_on_a_plan(user: User) -> None:
    call = await user.call("paid", headers={"x-api-key": "a-key-for-the-soak"})
    call.expect_content()
    expect("x-quota-remaining" in call.headers and "x-frame-options" in call.headers, "a header is missing")


@action(2)
async def compressed_json(user: User) -> None:
    call = await user.call("gzip", "items", any_size(20_000), headers={"accept-encoding": "gzip"})
    expect(json.loads(gzip.decompress(call.body)) == backend.items(call.key, call.size, secret="~"), "a wrong document")


@action(2)
async def static_file(user: User) -> None:
    (await user.call("files", size=FILE_SIZE, key="file")).expect_content()


@action(3)
async def described_operation(user: User) -> None:
    body = random.choice([json_body(any_size(MB // 4)), b"{}"])
    call = await user.call("described", "json", body=body, headers=JSON)
    if refused_for_memory(user, call):
        return
    if body == b"{}":
        call.expect_error(400, "validation_failed")
    else:
        expect(call.status == 200 and json.loads(call.body) == json.loads(body), "a wrong document")


@action(3)
async def aggregated_parts(user: User) -> None:
    call = await user.call("screen", random.choice(["reset", "rubbish", "fail", "half_reset"]), any_size(2000))
    if not (call.status >= 500 and user.ledger.budget_full.touched(call.began)):
        expect(json.loads(call.body) == {"good": backend.items(call.key, call.size, secret="~"), "bad": None}, "a wrong document")

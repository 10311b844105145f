"""Stops the gateway under load. It must answer every request that it took, and end in time."""
import asyncio
import random

from ..processes import Server
from .client import User
from .ledger import PATIENCE, Ledger, expect
from .traffic import KB, any_body


async def call_until_refused(user: User) -> None:
    while True:
        try:
            await user.peer()
        except ConnectionRefusedError:
            return
        call = await user.call("plain", random.choice(["ok", "slow"]), body=random.choice([b"", any_body(64 * KB)]))
        call.expect_content()
        user.ledger.seen["answered_while_draining"] += call.headers.get("connection") == "close"


async def listen_until_ended(user: User) -> None:
    call = await user.call("plain", "events", 100_000)
    expect(call.status == 200 and not call.cut and call.body.endswith(b"\n\n"), "the stream did not end between two events")


async def under_load(gateway: Server, ledger: Ledger, count: int) -> None:
    users = [User(ledger, gateway.port, f"leaver{number}") for number in range(count)]
    work = asyncio.gather(*((call_until_refused if number % 8 else listen_until_ended)(user) for number, user in enumerate(users)),
                          return_exceptions=True)
    await asyncio.sleep(2)
    gateway.process.terminate()
    try:
        async with asyncio.timeout(PATIENCE):
            for user, problem in zip(users, await work):
                if problem:
                    ledger.report(f"at shutdown: {problem!r}: {user.last}")
            while gateway.process.poll() is None:
                await asyncio.sleep(0.1)
    except TimeoutError:
        ledger.report("the gateway did not stop in time")

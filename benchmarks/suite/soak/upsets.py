"""Faults that touch every user, and the checks that everything was given back afterwards."""
import asyncio
import contextlib
import random
import signal

from ..processes import HOME, HOST, WORK, Server, free_port, output_of
from ..rig import fill, nginx_command
from . import wire
from .backend import Backend
from .client import User
from .ledger import Ledger, expect
from .traffic import FILE_SIZE, JSON, KB, MB, json_body, refused_for_memory

REFUSED_RELOAD = "The routes were not reloaded"
# As in files/soak.yml.
BUDGET, PERMITS = 16 * MB, 4


class Surroundings(contextlib.ExitStack):
    """The upstreams, Redis and the configuration file. Closing it stops Redis."""

    def __init__(self, ledger: Ledger):
        super().__init__()
        self.ledger, self.backend, self.mortal = ledger, Backend(ledger), Backend(ledger)
        self.port, self.redis_port, self.nginx_port = free_port(), free_port(), free_port()
        self.config, self.version = WORK / "soak.yml", 0
        (WORK / "site").mkdir()
        (WORK / "site/file").write_bytes(wire.content("file", FILE_SIZE))

    def start_redis(self) -> None:
        command = ["redis-server", "--bind", HOST, "--port", self.redis_port, "--save", ""]
        self.redis = self.enter_context(Server("redis", self.redis_port, command))

    def nginx(self) -> Server:
        """An HTTP/2 upstream that often sends GOAWAY."""
        locations = fill("goaway.conf", backend=f"{HOST}:{self.backend.port}")
        return Server("goaway", self.nginx_port, nginx_command("goaway", self.nginx_port, self.backend.port, locations, "http2"))

    async def tell_redis(self, *command: object) -> None:
        await asyncio.to_thread(output_of, "redis-cli", "-h", HOST, "-p", self.redis_port, *command)

    def write_config(self, fault: tuple[str, str] = ("", "")) -> None:
        self.version += 1
        text = fill("soak.yml", version=str(self.version), connections=str(2000 + self.version), backend=self.backend.url,
                    mortal=self.mortal.url, gateway=f"http://{HOST}:{self.port}", nginx=f"http://{HOST}:{self.nginx_port}",
                    document=str(HOME / "files/soak-api.yml"))
        draft = self.config.with_suffix(".draft")
        draft.write_text(text.replace(*fault))
        draft.replace(self.config)

    async def redis_restarts(self, _: User) -> None:
        with self.ledger.redis_down.in_force():
            self.close()
            await asyncio.sleep(2)
            await asyncio.to_thread(self.start_redis)

    async def redis_freezes(self, _: User) -> None:
        with self.ledger.redis_down.in_force():
            self.redis.process.send_signal(signal.SIGSTOP)
            await asyncio.sleep(2)
            self.redis.process.send_signal(signal.SIGCONT)

    async def redis_is_demoted(self, _: User) -> None:
        """It follows itself, which leaves it read-only and with no master."""
        with self.ledger.redis_down.in_force():
            await self.tell_redis("replicaof", HOST, self.redis_port)
            await asyncio.sleep(2)
            await self.tell_redis("replicaof", "no", "one")

    async def redis_is_full(self, _: User) -> None:
        with self.ledger.redis_down.in_force():
            await self.tell_redis("config", "set", "maxmemory", 1)
            await asyncio.sleep(2)
            await self.tell_redis("config", "set", "maxmemory", 0)

    async def redis_fails(self, user: User) -> None:
        """In each way in turn, so that a short run meets them all."""
        failures = [self.redis_restarts, self.redis_freezes, self.redis_is_demoted, self.redis_is_full]
        failure = failures[self.ledger.seen["redis_fails"] % len(failures)]
        await failure(user)
        self.ledger.seen[failure.__name__] += 1

    async def target_dies(self, _: User) -> None:
        with self.ledger.target_down.in_force():
            self.mortal.die()
            await asyncio.sleep(2)
            await self.mortal.start()

    async def reload(self, user: User) -> None:
        self.write_config()
        while (await user.call("plain")).headers["x-version"] != str(self.version):
            await asyncio.sleep(0.2)
        (await user.call(f"new{self.version}")).expect_content()

    async def faulty_reload(self, user: User) -> None:
        self.write_config(random.choice([("type: cache", "type: cash"), ("routes:", "routes: ["), ("max: 2", "max: 0")]))
        await asyncio.sleep(2)
        expect((await user.call("plain")).headers["x-version"] != str(self.version), "a faulty file was loaded")

    async def budget_runs_out(self, user: User) -> None:
        """Clients stall near the end of their bodies, which together are thrice the budget."""
        body = json_body(900 * KB)

        async def hoard(hoarder: User) -> None:
            call = await hoarder.finish(await hoarder.start(hoarder.prepare("json", body=body, headers=JSON), 0.99))
            user.last = call
            if not refused_for_memory(hoarder, call):
                call.expect_error(408, "request_timeout")

        with self.ledger.budget_full.in_force():
            await asyncio.gather(*(hoard(user.another()) for _ in range(3 * BUDGET // len(body))))


async def budget_is_whole(user: User) -> None:
    call = user.prepare("digest", body=bytes(BUDGET - KB), may_chunk=False)
    (await user.finish(await user.start(call))).expect_content()


async def permits_are_back(user: User) -> None:
    others = [user.another() for _ in range(PERMITS)]
    for call in await asyncio.gather(*(other.call("bulkhead", "slow") for other in others)):
        user.last = call
        call.expect_content()
    for other in others:
        other.leave()

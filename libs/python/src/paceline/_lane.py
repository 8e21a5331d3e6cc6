"""An async client's calls to one campaign.

One request is in flight at a time, which keeps their order, and calls that come meanwhile go together in the next.
Every command has an id, so whatever fails is sent again until its deadline.
"""

import asyncio
from collections.abc import Awaitable, Callable
from typing import Any, TypeVar

from ._calls import Call
from ._errors import PacelineError
from ._http import Reply, Request, Server, Setback

T = TypeVar("T")

MOST_CALLS, MOST_BYTES = 1_000, 1_048_576


class Lane:
    def __init__(
        self, server: Server, exchange: Callable[[Request], Awaitable[Reply | Setback]], on_idle: Callable[[], object]
    ) -> None:
        self._server = server
        self._exchange = exchange
        self._on_idle = on_idle
        self._waiting: dict[Call[Any], asyncio.Future[Any]] = {}
        # These were in a batch that was refused as a whole, so each goes alone to learn whether it was the cause.
        self._alone: set[Call[Any]] = set()
        self._setback = Setback("check that the server runs")
        self.sending = asyncio.create_task(self._send())

    async def call(self, call: Call[T]) -> T:
        loop = asyncio.get_running_loop()
        result: asyncio.Future[T] = loop.create_future()
        self._waiting[call] = result
        timer = loop.call_later(call.timeout, lambda: self._fail(call, self._setback.missed(call)))
        try:
            return await result
        finally:
            timer.cancel()
            del self._waiting[call]
            self._alone.discard(call)

    def _is_open(self, call: Call[Any]) -> bool:
        return call in self._waiting and not self._waiting[call].done()

    def _fail(self, call: Call[Any], error: Exception) -> None:
        if self._is_open(call):
            self._waiting[call].set_exception(error)

    def _next_batch(self) -> list[Call[Any]]:
        batch: list[Call[Any]] = []
        size = 1
        for call in filter(self._is_open, self._waiting):
            joins = call.is_batched and call not in self._alone
            size += len(call.body or b"") + 1
            if batch and (not joins or size > MOST_BYTES):
                break
            batch.append(call)
            if not joins or len(batch) == MOST_CALLS:
                break
        return batch

    async def _send(self) -> None:
        attempt = 0
        try:
            while batch := self._next_batch():
                reply = await self._exchange(self._server.request(batch))
                if setback := reply if isinstance(reply, Setback) else self._server.busy(reply):
                    self._setback = setback
                    await asyncio.sleep(setback.wait_s(attempt))
                elif isinstance(reply, Reply):
                    self._deliver(batch, reply)
                attempt = attempt + 1 if setback else 0
        except Exception as error:
            for call in self._waiting:
                self._fail(call, error)
        finally:
            self._on_idle()

    def _deliver(self, batch: list[Call[Any]], reply: Reply) -> None:
        if len(batch) > 1 and reply.status in (400, 413):
            self._alone.update(filter(self._is_open, batch))
            return
        for call, answer in zip(batch, self._server.answers(batch, reply), strict=True):
            try:
                if self._is_open(call):
                    self._waiting[call].set_result(self._server.result(call, reply, answer))
            except PacelineError as error:
                self._fail(call, error)

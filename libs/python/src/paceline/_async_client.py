"""The client for asyncio."""

import asyncio
import functools
from collections.abc import Callable, Coroutine
from typing import Any, Concatenate, ParamSpec, TypeVar

import httpx

from ._calls import Call, Calls
from ._errors import OverloadedError
from ._http import LIMITS, Reply, Request, Server, Setback, reply_of
from ._lane import Lane

P = ParamSpec("P")
T = TypeVar("T")

CONNECT_S = 5.0
# Longer than a server takes to answer. A request is awaited even past its calls' deadlines, so that none overtakes it.
ATTEMPT_S = 30.0


def _sent(
    make: Callable[Concatenate[Calls, P], Call[T]],
) -> Callable[Concatenate["AsyncClient", P], Coroutine[Any, Any, T]]:
    async def method(self: "AsyncClient", /, *args: P.args, **kwargs: P.kwargs) -> T:
        return await self._send(make(self._calls, *args, **kwargs))

    functools.update_wrapper(method, make)
    return method


class AsyncClient:
    """As `Client`, for one event loop.

    Concurrent calls travel in batches, and those for one campaign take effect in the order in which they began.
    """

    def __init__(self, url: str, token: str | None = None, *, timeout: float = 30, max_pending: int = 10_000) -> None:
        self._server = Server(url, token)
        self._calls = Calls(timeout)
        self._max_pending = max_pending
        self._pending = 0
        self._idle = asyncio.Event()
        self._lanes: dict[str, Lane] = {}
        self._http = httpx.AsyncClient(
            headers=self._server.headers,
            transport=httpx.AsyncHTTPTransport(limits=LIMITS),
            timeout=httpx.Timeout(ATTEMPT_S, connect=CONNECT_S),
        )

    open = _sent(Calls.open)
    decide = _sent(Calls.decide)
    report = _sent(Calls.report)
    balance = _sent(Calls.balance)
    revise = _sent(Calls.revise)
    adjust = _sent(Calls.adjust)
    pause = _sent(Calls.pause)
    resume = _sent(Calls.resume)
    close = _sent(Calls.close)

    async def disconnect(self) -> None:
        """Lets the calls that have begun finish, and closes the connections."""
        while self._pending:
            self._idle.clear()
            await self._idle.wait()
        for lane in self._lanes.values():
            lane.sending.cancel()
        await self._http.aclose()

    async def __aenter__(self) -> "AsyncClient":
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.disconnect()

    async def _send(self, call: Call[T]) -> T:
        if self._http.is_closed:
            raise RuntimeError("the client is disconnected")
        if self._pending >= self._max_pending:
            message = f"{self._max_pending} calls are unfinished; wait for some, or raise max_pending"
            raise OverloadedError(message, call.campaign, call.id)
        if call.campaign not in self._lanes:
            self._lanes[call.campaign] = Lane(self._server, self._exchange, lambda: self._lanes.pop(call.campaign))
        self._pending += 1
        try:
            return await self._lanes[call.campaign].call(call)
        finally:
            self._pending -= 1
            if not self._pending:
                self._idle.set()

    async def _exchange(self, request: Request) -> Reply | Setback:
        try:
            return reply_of(await self._http.request(request.method, request.url, content=request.body))
        except httpx.RequestError as error:
            return self._server.unreachable(error)

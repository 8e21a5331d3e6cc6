"""The client that blocks."""

import functools
import time
from collections.abc import Callable
from typing import Concatenate, ParamSpec, TypeVar

import httpx

from ._calls import Call, Calls
from ._http import LIMITS, Reply, Server, Setback, reply_of

P = ParamSpec("P")
T = TypeVar("T")


def _sent(make: Callable[Concatenate[Calls, P], Call[T]]) -> Callable[Concatenate["Client", P], T]:
    def method(self: "Client", /, *args: P.args, **kwargs: P.kwargs) -> T:
        return self._send(make(self._calls, *args, **kwargs))

    functools.update_wrapper(method, make)
    return method


class Client:
    """Talks to `paceline serve`. Make one and share it, between threads too.

    A call is retried under one id until `timeout` seconds have passed. `token` falls back to `PACELINE_TOKEN`.
    """

    def __init__(self, url: str, token: str | None = None, *, timeout: float = 30) -> None:
        self._server = Server(url, token)
        self._calls = Calls(timeout)
        self._http = httpx.Client(headers=self._server.headers, transport=httpx.HTTPTransport(limits=LIMITS))

    open = _sent(Calls.open)
    decide = _sent(Calls.decide)
    report = _sent(Calls.report)
    balance = _sent(Calls.balance)
    revise = _sent(Calls.revise)
    adjust = _sent(Calls.adjust)
    pause = _sent(Calls.pause)
    resume = _sent(Calls.resume)
    close = _sent(Calls.close)

    def disconnect(self) -> None:
        """Closes the connections."""
        self._http.close()

    def __enter__(self) -> "Client":
        return self

    def __exit__(self, *_: object) -> None:
        self.disconnect()

    def _send(self, call: Call[T]) -> T:
        deadline, attempt = time.monotonic() + call.timeout, 0
        reply = self._attempt(call, call.timeout)
        while isinstance(reply, Setback):
            time.sleep(max(0, min(reply.wait_s(attempt), deadline - time.monotonic())))
            if (left_s := deadline - time.monotonic()) <= 0:
                raise reply.missed(call)
            reply, attempt = self._attempt(call, left_s), attempt + 1
        return self._server.result(call, reply, self._server.answers([call], reply)[0])

    def _attempt(self, call: Call[T], left_s: float) -> Reply | Setback:
        method, url, body = self._server.request([call])
        try:
            reply = reply_of(self._http.request(method, url, content=body, timeout=left_s))
        except httpx.RequestError as error:
            return self._server.unreachable(error)
        return self._server.busy(reply) or reply

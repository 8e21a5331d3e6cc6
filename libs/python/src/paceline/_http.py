"""What both clients know of HTTP: where calls go, which replies are retried, and what the others mean."""

import json
import os
import random
import re
from collections.abc import Sequence
from typing import Any, NamedTuple, TypeVar

import httpx

from ._calls import Call
from ._errors import DeadlineError, RejectedError, ServerError

T = TypeVar("T")

RETRIED_STATUSES = (408, 429, 502, 503, 504)
FIRST_WAIT_S, MOST_WAIT_S, MOST_ASKED_S = 0.025, 1.0, 10.0
# Under the idle limits of most proxies, and of the server.
IDLE_S = 30.0
LIMITS = httpx.Limits(max_connections=256, max_keepalive_connections=256, keepalive_expiry=IDLE_S)


class Request(NamedTuple):
    method: str
    url: str
    body: bytes | None


class Reply(NamedTuple):
    status: int
    body: bytes
    retry_after: str = ""


class Setback(NamedTuple):
    """An attempt that may be repeated. `asked_s` is the wait that the server asked for."""

    advice: str
    asked_s: float = 0

    def wait_s(self, attempt: int) -> float:
        """At random within a range, so that clients that were refused together do not come back together."""
        backoff_s = min(MOST_WAIT_S, FIRST_WAIT_S * 2.0 ** min(attempt, 10))
        return max(backoff_s / 2, min(MOST_ASKED_S, self.asked_s)) * (1 + random.random())

    def missed(self, call: Call[Any]) -> DeadlineError:
        fate = f"got no answer in {call.timeout:g} s, and may yet take effect"
        message = f"{_describe(call)} {fate}; {self.advice}, and retry with the same id"
        return DeadlineError(message, call.campaign, call.id)


def _describe(call: Call[Any]) -> str:
    return f"{call.type}{call.id and f' {call.id!r}'} of campaign {call.campaign!r}"


def _parsed(body: bytes) -> Any:
    try:
        return json.loads(body)
    except ValueError:
        return None


def _detail(reply: Reply, otherwise: str) -> str:
    problem = _parsed(reply.body)
    return str(problem.get("detail", otherwise)) if isinstance(problem, dict) else otherwise


class Server:
    def __init__(self, url: str, token: str | None) -> None:
        if not isinstance(url, str) or not re.fullmatch(r"https?://[^\s/?#@]+(/[^\s?#]*)?", url):
            raise ValueError("url must be like http://localhost:7224")
        token = os.environ.get("PACELINE_TOKEN") if token is None else token
        if token and not re.fullmatch(r"[!-~]+", token):
            raise ValueError("token must be ASCII text with no spaces")
        try:
            self.url = str(httpx.URL(url)).rstrip("/")
        except httpx.InvalidURL as error:
            raise ValueError(f"url must be like http://localhost:7224: {error}") from None
        self.headers = {"content-type": "application/json", **({"authorization": f"Bearer {token}"} if token else {})}

    def request(self, calls: Sequence[Call[Any]]) -> Request:
        """Several calls must all be batched ones, of one campaign."""
        first = calls[0]
        body = b"[%b]" % b",".join(call.body or b"" for call in calls) if first.is_batched else first.body
        return Request("GET" if body is None else "POST", f"{self.url}/{first.path}", body)

    def unreachable(self, error: Exception) -> Setback:
        return Setback(f"check that {self.url} can be reached ({str(error) or type(error).__name__})")

    def busy(self, reply: Reply) -> Setback | None:
        if reply.status not in RETRIED_STATUSES:
            return None
        asked_s = float(reply.retry_after) if reply.retry_after.isdecimal() else 0
        return Setback(f"the server said: {_detail(reply, f'status {reply.status}')}", asked_s)

    def answers(self, calls: Sequence[Call[Any]], reply: Reply) -> list[Any]:
        """One for each call. What is said of a whole batch is said of each call in it."""
        parsed = _parsed(reply.body)
        return parsed if isinstance(parsed, list) and len(parsed) == len(calls) else [parsed] * len(calls)

    def result(self, call: Call[T], reply: Reply, answer: Any) -> T:
        if isinstance(answer, dict) and isinstance(code := answer.get("code"), str) and reply.status < 500:
            detail = str(answer.get("detail", ""))
            message = f"{_describe(call)} was rejected ({code}): {detail}"
            raise RejectedError(message, call.campaign, call.id, code, detail)
        try:
            if reply.status == 200 and isinstance(answer, dict):
                return call.read(answer)
        except (KeyError, TypeError, ValueError, ArithmeticError):
            pass
        message = f"{self.url} answered {reply.status}: {_detail(reply, 'is it Paceline?')}"
        raise ServerError(message, call.campaign, call.id)


def reply_of(response: httpx.Response) -> Reply:
    return Reply(response.status_code, response.content, response.headers.get("retry-after", ""))

"""The client that the callback uses."""

import asyncio
import functools
from typing import Any

import aiohttp
from yarl import URL

from .._async_client import ATTEMPT_S, CONNECT_S, AsyncClient
from .._http import IDLE_S, Reply, Request, Setback


class Connection(AsyncClient):
    """Sends with aiohttp, which LiteLLM brings. Every model call waits for a request, and httpx takes twice as long."""

    @functools.cached_property
    def _session(self) -> Any:
        return aiohttp.ClientSession(
            headers=self._server.headers,
            cookie_jar=aiohttp.DummyCookieJar(),
            connector=aiohttp.TCPConnector(keepalive_timeout=IDLE_S),
            timeout=aiohttp.ClientTimeout(total=ATTEMPT_S, connect=CONNECT_S),
        )

    async def _exchange(self, request: Request) -> Reply | Setback:
        url = URL(request.url, encoded=True)
        try:
            async with self._session.request(request.method, url, data=request.body, allow_redirects=False) as response:
                return Reply(response.status, await response.read(), response.headers.get("retry-after", ""))
        except (aiohttp.ClientError, asyncio.TimeoutError) as error:
            return self._server.unreachable(error)

    async def disconnect(self) -> None:
        await super().disconnect()
        await self._session.close()

"""Takes outcomes from the outbox to Paceline, and so knows whether it can be reached."""

import asyncio
import sqlite3
from datetime import datetime, timezone

from litellm._logging import verbose_proxy_logger as log

from .._async_client import AsyncClient
from .._errors import PacelineError, RejectedError
from ._outbox import Outbox, Outcome

BATCH = 200
# Outcomes wait this long and go together, so that few decisions have to wait behind them.
LINGER_S = 0.1
RETRY_S = 1.0
# LiteLLM tells of a call's cost only after its caller has the answer.
LOGGING_S = 0.02
# These are mended by a new token or an `open`, and the cost is then still owed.
MENDABLE = ("unauthorized", "forbidden", "not-found", "unknown-campaign")


class Reporter:
    def __init__(self, client: AsyncClient, campaign: str, outbox: Outbox) -> None:
        self._client, self._campaign, self._outbox = client, campaign, outbox
        self._loop = asyncio.get_running_loop()
        self._due = asyncio.Event()
        self._lingering: asyncio.TimerHandle | None = None
        # What the outbox had no room for. The numbers are below zero.
        self._unsaved: dict[int, Outcome] = {}
        self._flushed = asyncio.Event()
        self.is_down = False
        self._quiet_until = 0.0
        self._running = self._loop.create_task(self._run())

    def add(self, outcome: Outcome) -> None:
        try:
            self._outbox.add(outcome)
        except sqlite3.Error as error:
            log.error("Paceline: the outbox cannot be written (%s), so a cost is kept only in memory", error)
            self._unsaved[-id(outcome)] = outcome
        if not self._lingering and not self._loop.is_closed():
            self._lingering = self._loop.call_later(LINGER_S, self._due.set)

    async def flush(self) -> None:
        """Returns once the costs of the calls that have just ended were sent, or could not be."""
        await asyncio.sleep(LOGGING_S)
        flushed = self._flushed
        self._due.set()
        await flushed.wait()

    def lost(self, error: Exception) -> None:
        if not self.is_down:
            log.error("Paceline cannot be reached: %s", error)
        self.is_down = True

    async def _run(self) -> None:
        try:
            while True:
                self._due.clear()
                if self._lingering:
                    self._lingering.cancel()
                self._lingering = None
                flushed, self._flushed = self._flushed, asyncio.Event()
                is_sent = await self._send_oldest()
                flushed.set()
                if not is_sent:
                    await asyncio.sleep(RETRY_S)
                elif not self.is_down:
                    await self._due.wait()
        finally:
            await self._client.disconnect()

    async def _send_oldest(self) -> bool:
        """False if it should be tried again later."""
        try:
            outcomes = self._outbox.oldest(BATCH) | dict(list(self._unsaved.items())[:BATCH])
            if not outcomes:
                self.is_down = False
                return True
            if len(outcomes) >= BATCH:
                self._due.set()
            are_done = await asyncio.gather(*map(self._send, outcomes.values()))
            done = [number for number, is_done in zip(outcomes, are_done, strict=True) if is_done]
            for number in done:
                self._unsaved.pop(number, None)
            self._outbox.remove(done)
        except sqlite3.Error as error:
            log.error("Paceline: the outbox cannot be used: %s", error)
            return False
        return all(are_done)

    async def _send(self, outcome: Outcome) -> bool:
        """False if it should be sent again."""
        try:
            at = datetime.fromtimestamp(outcome["at"], timezone.utc)
            await self._client.report(self._campaign, **{**outcome, "at": at})
        except RejectedError as error:
            self._found()
            if error.code == "bad-action" and outcome.get("taken"):
                # The campaign does not list the model that answered. Its cost is owed all the same.
                return await self._send({**outcome, "taken": None})
            if error.code in MENDABLE:
                self._complain(error)
                return False
            if any(map(float, outcome["cost"].values())):
                log.error("Paceline did not book a cost of %s: %s", outcome["cost"], error)
        except PacelineError as error:
            self.lost(error)
            return False
        self._found()
        return True

    def _found(self) -> None:
        if self.is_down:
            log.warning("Paceline can be reached again")
        self.is_down = False

    def _complain(self, error: RejectedError) -> None:
        if self._loop.time() > self._quiet_until:
            self._quiet_until = self._loop.time() + 60
            log.error("Paceline refuses costs, which are kept until it takes them: %s", error)

"""Asks Paceline whether a call may be made, and on which model."""

import time
import uuid
from dataclasses import dataclass, field

from .._answers import Decision, Limit
from .._calls import Option
from .._errors import PacelineError, RejectedError
from . import _refusals as refusals
from ._caller import Context
from ._connection import Connection
from ._outbox import Outbox
from ._quotes import Quote, exact
from ._reporter import Reporter
from ._settings import Settings

VOID = "void"


@dataclass
class Ticket:
    """A call that goes ahead. Unless `is_granted`, Paceline may not know of it."""

    context: Context
    action: str
    is_granted: bool = False
    id: str = field(default_factory=lambda: str(uuid.uuid4()))
    at: float = field(default_factory=time.time)


def _is_brief(limit: Limit | None) -> bool:
    """As when only holds are in the way, which the outcomes that are waiting here may free."""
    return bool(limit and limit.retry_at and limit.retry_at.timestamp() < time.time() + 2)


class Gate:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._client = Connection(settings.url, settings.token, timeout=settings.timeout)
        self._reporter = Reporter(self._client, settings.campaign, Outbox(settings.outbox, settings.campaign))

    async def admit(self, quotes: list[Quote], context: Context, *, paced: bool) -> Ticket:
        """Raises what the caller is to be told, unless the call may go ahead.

        A request has one hold, which must cover its dearest model. Where that is refused, the cheaper ones may fit.
        """
        quotes = sorted(quotes, key=lambda quote: quote.most)
        has_reported = False
        while True:
            ticket = Ticket(context, min(quotes, key=lambda quote: quote.expected).action)
            try:
                decision = await self._ask(ticket, quotes, paced)
            except RejectedError as error:
                if error.code != "above-max-cost" or len(quotes) == 1:
                    raise refusals.rejected(error) from None
                quotes.remove(max(quotes, key=lambda quote: quote.expected))
                continue
            if decision is None:
                if self._settings.on_unavailable == "allow":
                    return ticket
                raise refusals.unavailable()
            if decision.action != VOID:
                ticket.action, ticket.is_granted = decision.action, True
                return ticket
            if not has_reported and _is_brief(decision.limit):
                await self._reporter.flush()
                has_reported = True
                continue
            least = quotes[0].most
            if not (quotes := self._worth_asking_for(quotes, decision.limit)):
                raise refusals.over_limit(decision, least, self._settings.resource)

    def _worth_asking_for(self, refused: list[Quote], limit: Limit | None) -> list[Quote]:
        """The cheaper ones that fit. If the hold can never fit, the cheapest is asked for to learn when it will."""
        if not limit or limit.resource != self._settings.resource:
            return []
        cheaper = [quote for quote in refused if quote.most < refused[-1].most]
        return [quote for quote in cheaper if quote.most <= limit.remaining] or ([] if limit.retry_at else cheaper[:1])

    async def _ask(self, ticket: Ticket, quotes: list[Quote], paced: bool) -> Decision | None:
        """None if Paceline cannot be reached. Once that is known, calls do not wait to find it out again."""
        if self._reporter.is_down:
            return None
        resource, scores = self._settings.resource, self._settings.auto
        options = [
            Option(action=quote.action, reward=scores.get(quote.action, 0), cost={resource: quote.expected})
            for quote in quotes
        ]
        try:
            return await self._client.decide(
                self._settings.campaign,
                id=ticket.id,
                context=ticket.context,
                paced=paced,
                options=options,
                max_cost={resource: quotes[-1].most},
            )
        except RejectedError:
            raise
        except BaseException as error:
            # It may be granted all the same. This frees that hold, and gives way to the cost if the call is made.
            self.settle(ticket, 0, VOID)
            if not isinstance(error, PacelineError):
                raise
            self._reporter.lost(error)
            return None

    def settle(self, ticket: Ticket, dollars: float, taken: str) -> None:
        """The outcome describes itself, so it is booked to the right keys and time even if its request never came."""
        self._reporter.add(
            {
                "id": ticket.id,
                "cost": {self._settings.resource: format(exact(dollars), "f")},
                "taken": None if ticket.is_granted and taken == ticket.action else taken,
                "action": ticket.action,
                "at": ticket.at,
                "context": ticket.context,
            }
        )

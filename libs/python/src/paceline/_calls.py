"""Each call, as a request that can be sent again. Whether a value is allowed is the server's to say."""

import json
import math
import uuid
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import Any, Generic, TypedDict, TypeVar
from urllib.parse import quote, urlencode

from ._answers import Balance, Decision, Json, read_accepted, read_balance, read_decision

T = TypeVar("T")

Amount = Decimal | str | int | float
"""A float is read as Python prints it."""
Amounts = Mapping[str, Amount]
Context = Mapping[str, str | int | float | bool | Sequence[str] | None]
Actions = Sequence[str] | Mapping[str, Json | None]


class _Rewarded(TypedDict):
    action: str
    reward: float


class Option(_Rewarded, total=False):
    """An action with its reward and costs."""

    cost: Amounts


@dataclass(frozen=True, eq=False)
class Call(Generic[T]):
    type: str
    campaign: str
    id: str
    path: str
    body: bytes | None
    read: Callable[[Json], T]
    timeout: float

    @property
    def is_batched(self) -> bool:
        return self.type in ("request", "outcome")


def checked_timeout(seconds: float) -> float:
    if not 0 < seconds < math.inf:
        raise ValueError(f"timeout must be a number of seconds above 0, not {seconds!r}")
    return seconds


def _plain(value: object) -> object:
    if isinstance(value, Decimal):
        return format(value, "f")
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, Mapping):
        return dict(value)
    raise TypeError(f"a {type(value).__name__} cannot be sent to Paceline")


_encode = json.JSONEncoder(default=_plain, allow_nan=False, separators=(",", ":")).encode


def _instant(moment: datetime | None) -> int | None:
    if moment is None:
        return None
    if not isinstance(moment, datetime) or moment.utcoffset() is None:
        raise TypeError(f"a time must be a datetime with a time zone, not {moment!r}")
    return round(moment.timestamp() * 1_000_000) // 1000


def _path(campaign: str, route: str) -> str:
    if not isinstance(campaign, str):
        raise TypeError(f"a campaign's id must be a str, not {campaign!r}")
    # Otherwise a campaign named ".." would be a step up.
    return f"v1/campaigns/{quote(campaign, safe='').replace('.', '%2E')}/{route}"


def _query(context: Context) -> str:
    texts = {name: _encode(value) if isinstance(value, bool) else value for name, value in context.items()}
    return urlencode({name: value for name, value in texts.items() if value is not None}, doseq=True)


class Calls:
    """`Client` and `AsyncClient` both get their methods from here."""

    def __init__(self, timeout: float) -> None:
        self._timeout = checked_timeout(timeout)

    def _deadline(self, timeout: float | None) -> float:
        return self._timeout if timeout is None else checked_timeout(timeout)

    def _command(
        self,
        type: str,
        campaign: str,
        read: Callable[[Json], T],
        id: str | None,
        time: datetime | None,
        timeout: float | None,
        **fields: object,
    ) -> Call[T]:
        id = str(uuid.uuid4()) if id is None else id
        line = {
            name: value for name, value in {"id": id, "time": _instant(time), **fields}.items() if value is not None
        }
        if type in ("request", "outcome"):
            path, line["type"] = _path(campaign, "commands"), type
        else:
            path = "v1/campaigns" if type == "open" else _path(campaign, type)
        return Call(type, campaign, id, path, _encode(line).encode(), read, self._deadline(timeout))

    def open(
        self,
        settings: Mapping[str, Any],
        *,
        id: str = "open",
        actor: str | None = None,
        note: str | None = None,
        time: datetime | None = None,
        timeout: float | None = None,
    ) -> Call[None]:
        """Opens a campaign, from the keys of its file. Opening it again in the same way changes nothing."""
        campaign = str(settings.get("id"))
        return self._command(
            "open", campaign, read_accepted, id, time, timeout, settings=settings, actor=actor, note=note
        )

    def decide(
        self,
        campaign: str,
        *,
        id: str | None = None,
        context: Context | None = None,
        paced: bool | None = None,
        options: Sequence[Option] | None = None,
        actions: Actions | None = None,
        max_cost: Amounts | None = None,
        reward: float | None = None,
        floor: Amount | None = None,
        auction: str | None = None,
        time: datetime | None = None,
        timeout: float | None = None,
    ) -> Call[Decision]:
        """Asks what to do. With `paced=False`, only the campaign's state, a budget or a cap refuses."""
        return self._command(
            "request",
            campaign,
            read_decision,
            id,
            time,
            timeout,
            context=context,
            paced=paced,
            options=options,
            actions=actions,
            maxCost=max_cost,
            reward=reward,
            floor=floor,
            auction=auction,
        )

    def report(
        self,
        campaign: str,
        id: str,
        *,
        cost: Amounts | None = None,
        reward: float | None = None,
        won: bool | None = None,
        taken: str | None = None,
        options: Sequence[Option] | None = None,
        action: str | None = None,
        at: datetime | None = None,
        context: Context | None = None,
        time: datetime | None = None,
        timeout: float | None = None,
    ) -> Call[None]:
        """Says what the decision with this id cost and earned, together or apart."""
        if id is None:
            raise TypeError("an outcome needs the id of its decision")
        return self._command(
            "outcome",
            campaign,
            read_accepted,
            id,
            time,
            timeout,
            cost=cost,
            reward=reward,
            won=won,
            taken=taken,
            options=options,
            action=action,
            at=_instant(at),
            context=context,
        )

    def balance(self, campaign: str, context: Context | None = None, *, timeout: float | None = None) -> Call[Balance]:
        """What is left of each budget, and of each cap for the context's key."""
        path = _path(campaign, f"balance?{_query(context or {})}")
        return Call("balance", campaign, "", path, None, read_balance, self._deadline(timeout))

    def revise(
        self,
        campaign: str,
        changes: Mapping[str, Any],
        *,
        id: str | None = None,
        actor: str | None = None,
        note: str | None = None,
        time: datetime | None = None,
        timeout: float | None = None,
    ) -> Call[None]:
        """Changes the keys that are given. None removes a cap, an override or a label."""
        return self._command(
            "revise", campaign, read_accepted, id, time, timeout, settings=changes, actor=actor, note=note
        )

    def adjust(
        self,
        campaign: str,
        cost: Amounts,
        *,
        id: str | None = None,
        context: Context | None = None,
        at: datetime | None = None,
        actor: str | None = None,
        note: str | None = None,
        time: datetime | None = None,
        timeout: float | None = None,
    ) -> Call[None]:
        """Adds to spend outside any round. A negative amount is a refund."""
        fields = {"cost": cost, "context": context, "at": _instant(at), "actor": actor, "note": note}
        return self._command("adjust", campaign, read_accepted, id, time, timeout, **fields)

    def pause(
        self,
        campaign: str,
        *,
        id: str | None = None,
        actor: str | None = None,
        note: str | None = None,
        time: datetime | None = None,
        timeout: float | None = None,
    ) -> Call[None]:
        """Makes every decision void until the campaign is resumed."""
        return self._command("pause", campaign, read_accepted, id, time, timeout, actor=actor, note=note)

    def resume(
        self,
        campaign: str,
        *,
        id: str | None = None,
        actor: str | None = None,
        note: str | None = None,
        time: datetime | None = None,
        timeout: float | None = None,
    ) -> Call[None]:
        """Grants again after a pause."""
        return self._command("resume", campaign, read_accepted, id, time, timeout, actor=actor, note=note)

    def close(
        self,
        campaign: str,
        *,
        id: str | None = None,
        actor: str | None = None,
        note: str | None = None,
        time: datetime | None = None,
        timeout: float | None = None,
    ) -> Call[None]:
        """Closes a campaign permanently. Its outcomes still settle. It is `disconnect` that closes the client."""
        return self._command("close", campaign, read_accepted, id, time, timeout, actor=actor, note=note)

"""What the server answers, with exact amounts and real times. Keys that a later server adds are passed over."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from typing import Any

Json = Mapping[str, Any]


@dataclass(frozen=True)
class Limit:
    """The budget or cap that refused the wanted action. `retry_at` is None if waiting will not help."""

    resource: str | None
    cap: str | None
    key: str | None
    max: Decimal
    remaining: Decimal
    retry_at: datetime | None


@dataclass(frozen=True)
class Decision:
    """`action` says what to do, and `void` means nothing."""

    campaign: str
    id: str
    round: int
    action: str
    reason: str
    probability: float
    held: dict[str, Decimal]
    spent: dict[str, Decimal]
    bid: Decimal | None
    limit: Limit | None


@dataclass(frozen=True)
class _Headroom:
    spent: Decimal
    held: Decimal
    remaining: Decimal
    exhausts_at: datetime | None
    ends_at: datetime | None


@dataclass(frozen=True)
class Budget(_Headroom):
    """A resource, in the present period."""

    budget: Decimal


@dataclass(frozen=True)
class Cap(_Headroom):
    """One key of a cap, in the present window."""

    key: str
    max: Decimal


@dataclass(frozen=True)
class Balance:
    campaign: str
    status: str
    period: int
    resources: dict[str, Budget]
    caps: dict[str, Cap]


def _time(text: str | None) -> datetime | None:
    return None if text is None else datetime.fromisoformat(text.replace("Z", "+00:00"))


def _amounts(texts: Json) -> dict[str, Decimal]:
    return {resource: Decimal(text) for resource, text in texts.items()}


def _limit(limit: Json) -> Limit:
    return Limit(
        resource=limit["resource"],
        cap=limit["cap"],
        key=limit["key"],
        max=Decimal(limit["max"]),
        remaining=Decimal(limit["remaining"]),
        retry_at=_time(limit["retryAt"]),
    )


def _headroom(room: Json) -> tuple[Decimal, Decimal, Decimal, datetime | None, datetime | None]:
    spent, held, remaining = (Decimal(room[name]) for name in ("spent", "held", "remaining"))
    return spent, held, remaining, _time(room["exhaustsAt"]), _time(room["endsAt"])


def read_decision(answer: Json) -> Decision:
    return Decision(
        campaign=answer["campaign"],
        id=answer["id"],
        round=answer["round"],
        action=answer["action"],
        reason=answer["reason"],
        probability=answer["probability"],
        held=_amounts(answer["held"]),
        spent=_amounts(answer["spent"]),
        bid=None if answer["bid"] is None else Decimal(answer["bid"]),
        limit=_limit(answer["limit"]) if answer.get("limit") else None,
    )


def read_balance(answer: Json) -> Balance:
    return Balance(
        campaign=answer["campaign"],
        status=answer["status"],
        period=answer["period"],
        resources={
            name: Budget(*_headroom(room), Decimal(room["budget"])) for name, room in answer["resources"].items()
        },
        caps={name: Cap(*_headroom(room), room["key"], Decimal(room["max"])) for name, room in answer["caps"].items()},
    )


def read_accepted(answer: Json) -> None:
    """Any other service may answer 200, and that must not pass for a cost that was booked."""
    if "campaign" not in answer:
        raise KeyError("campaign")

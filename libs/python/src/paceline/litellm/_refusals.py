"""What a caller of the proxy is told when its call is not made."""

import math
import time
from decimal import Decimal

from litellm.proxy._types import ProxyException

from .._answers import Decision, Limit
from .._errors import RejectedError

# OpenAI's and Anthropic's clients obey this, and otherwise retry a 429 or a 500.
FINAL = {"x-should-retry": "false"}


class Refusal(ProxyException):  # type: ignore[misc]
    """Most of LiteLLM's routes pass this class on with its headers. The rest make another, from `status_code`."""

    def __init__(self, status: int, message: str, headers: dict[str, str], **fields: object) -> None:
        kind = {400: "invalid_request_error", 429: "rate_limit_error"}.get(status, "server_error")
        super().__init__(f"Paceline: {message}.", kind, None, status, headers, provider_specific_fields=fields)
        self.status_code = status


def _plain(amount: Decimal) -> str:
    return format(amount.normalize(), "f")


def _reached(limit: Limit, most: Decimal, resource: str) -> str:
    name = "the budget" if limit.cap is None else f"the cap '{limit.cap}'"
    whose = f" for '{limit.key}'" if limit.key else ""
    left = f"{name}{whose} has {_plain(limit.remaining)} of {_plain(limit.max)} {limit.resource or 'calls'} left"
    could_fit = limit.resource == resource and 0 < limit.remaining < most
    return f"{left}, and this call may cost {_plain(most)}" if could_fit else left


def over_limit(decision: Decision, most: Decimal, resource: str) -> Exception:
    """`most` is what the call asked to hold."""
    limit, reason = decision.limit, decision.reason
    if limit is None:
        return Refusal(429, f"the campaign '{decision.campaign}' grants nothing now ({reason})", {}, reason=reason)
    headers = dict(FINAL)
    if limit.retry_at:
        headers = {"retry-after": str(max(1, math.ceil(limit.retry_at.timestamp() - time.time())))}
    described = {
        "resource": limit.resource,
        "cap": limit.cap,
        "key": limit.key,
        "max": _plain(limit.max),
        "remaining": _plain(limit.remaining),
        "retryAt": limit.retry_at and limit.retry_at.isoformat().replace("+00:00", "Z"),
    }
    return Refusal(429, _reached(limit, most, resource), headers, reason=reason, limit=described)


def rejected(error: RejectedError) -> Exception:
    """Only a call that is too dear is the caller's to mend. The rest are faults in the campaign or the token."""
    status = 400 if error.code == "above-max-cost" else 500
    message = f"the campaign '{error.campaign}' rejected this call ({error.code}): {error.detail}"
    return Refusal(status, message, dict(FINAL), reason=error.code)


def bad_call(reason: str, message: str) -> Exception:
    return Refusal(400, message, {}, reason=reason)


def unavailable() -> Exception:
    return Refusal(503, "budgets cannot be checked now", {"retry-after": "1"}, reason="unavailable")

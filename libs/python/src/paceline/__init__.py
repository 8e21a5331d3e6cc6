"""A client of `paceline serve`. It holds no pacing logic: every decision is the server's."""

from ._answers import Balance, Budget, Cap, Decision, Limit
from ._async_client import AsyncClient
from ._calls import Amount, Amounts, Context, Option
from ._client import Client
from ._errors import DeadlineError, OverloadedError, PacelineError, RejectedError, ServerError

__all__ = [
    "Amount",
    "Amounts",
    "AsyncClient",
    "Balance",
    "Budget",
    "Cap",
    "Client",
    "Context",
    "DeadlineError",
    "Decision",
    "Limit",
    "Option",
    "OverloadedError",
    "PacelineError",
    "RejectedError",
    "ServerError",
]


def __getattr__(name: str) -> object:
    """LiteLLM reads `paceline.litellm` in its config as an attribute, which must be the callback and not its module."""
    if name != "litellm":
        raise AttributeError(f"module 'paceline' has no attribute {name!r}")
    from .litellm import from_config

    callback = globals()[name] = from_config()
    return callback

"""A callback that puts the calls of LiteLLM's proxy under a campaign's budgets and caps."""

import litellm

from ._callback import Callback
from ._settings import read_settings

__all__ = ["Callback", "from_config"]


def from_config() -> Callback:
    """Makes the callback that the proxy's `callback_settings.paceline` describes."""
    return Callback(read_settings(litellm.callback_settings.get("paceline")))

"""The keys under `callback_settings.paceline`. A bad one stops the proxy from starting."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Settings:
    campaign: str
    url: str = "http://127.0.0.1:7224"
    token: str | None = field(default=None, repr=False)
    resource: str = "usd"
    auto: Mapping[str, float] = field(default_factory=dict)
    on_unavailable: str = "refuse"
    timeout: float = 2
    outbox: str = "paceline-outbox.db"


def _is_text(value: object) -> bool:
    return isinstance(value, str) and value != ""


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and 0 <= value < math.inf


def _is_scores(value: object) -> bool:
    return isinstance(value, dict) and all(_is_text(model) and _is_number(score) for model, score in value.items())


_RULES: dict[str, tuple[Callable[[Any], bool], str]] = {
    "campaign": (_is_text, "the id of a campaign"),
    "url": (_is_text, "the address of paceline serve"),
    "token": (_is_text, "a token"),
    "resource": (_is_text, "the name of the campaign's resource that is counted in dollars"),
    "auto": (_is_scores, "each model with what its answer is worth, such as { small: 0.6, large: 0.9 }"),
    "on_unavailable": (lambda value: value in ("refuse", "allow"), "refuse or allow"),
    "timeout": (lambda value: _is_number(value) and value > 0, "a number of seconds above 0"),
    "outbox": (_is_text, "the path of a file"),
}


def read_settings(stated: object) -> Settings:
    if not isinstance(stated, dict) or "campaign" not in stated:
        raise ValueError("paceline.litellm needs callback_settings.paceline.campaign in the proxy's config")
    for key, value in stated.items():
        if key not in _RULES:
            raise ValueError(f"callback_settings.paceline has no key {key!r}; its keys are {', '.join(_RULES)}")
        is_good, meaning = _RULES[key]
        if not is_good(value):
            raise ValueError(f"callback_settings.paceline.{key} must be {meaning}")
    return Settings(**stated)

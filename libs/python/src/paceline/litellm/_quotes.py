"""What a call may cost on a model, at LiteLLM's prices."""

import math
from collections.abc import Iterable, Iterator, Mapping
from decimal import ROUND_CEILING, Decimal
from typing import Any, NamedTuple

from litellm.proxy.auth.auth_checks import is_model_cost_zero
from litellm.proxy.spend_tracking.budget_reservation import estimate_request_max_cost
from litellm.router_utils.fallback_event_handlers import get_fallback_model_group

from . import _refusals as refusals
from ._caller import as_name

OTHER = "other"
"""The action of a call that names none of the proxy's models."""
LEAST_HOLD = Decimal("0.000001")
"""What is held if the cost cannot be told beforehand, so that a caller with nothing left is still refused."""

PROMPT_FIELDS = (
    "messages",
    "system",
    "prompt",
    "input",
    "instructions",
    "tools",
    "functions",
    "response_format",
    "text",
    "contents",
    "systemInstruction",
    "query",
    "documents",
)
LENGTH_FIELDS = ("max_completion_tokens", "max_tokens", "max_output_tokens", "maxOutputTokens")
FALLBACK_FIELDS = ("fallbacks", "context_window_fallbacks", "content_policy_fallbacks")
MEDIA_FIELDS = frozenset(("image_url", "input_audio", "file", "file_data", "inline_data", "inlineData"))
MEDIA_TOKENS = 5_000
BYTES_A_TOKEN = 4
USUAL_ANSWER_TOKENS = 500
UNSTATED_ANSWER_TOKENS = 16_384
# Keeps a caller's absurd number from becoming an amount that Paceline cannot take.
PAST_ANY_LIMIT = 1_000_000


class Quote(NamedTuple):
    action: str
    expected: Decimal
    most: Decimal


def exact(dollars: float) -> Decimal:
    """LiteLLM adds prices up as floats, whose error is past the twelfth decimal."""
    return Decimal(f"{dollars:.12f}")


def _most_tokens(prompt: object) -> int:
    """A token is at least a byte. A tokenizer would be closer, but is slow, and may be the wrong one for the model."""
    tokens, parts = 0, [prompt]
    while parts:
        part = parts.pop()
        if isinstance(part, str):
            tokens += len(part) if part.isascii() else len(part.encode(errors="replace"))
        elif isinstance(part, list):
            parts += part
        elif isinstance(part, dict):
            if part.get("type") in ("base64", "url") or not MEDIA_FIELDS.isdisjoint(part):
                tokens += MEDIA_TOKENS
            else:
                parts += (*part, *part.values())
        tokens += 1
    return tokens


def _are_lists(values: Iterable[object]) -> bool:
    return all(isinstance(value, list) for value in values)


def _may_match(name: str, model: str) -> bool:
    """LiteLLM tries every provider's prefix on each rule, which is most of a quote's time. This skips the hopeless."""
    return "/" in model or name == "*" or name.endswith(model)


def _fallbacks(router: Any, data: Mapping[str, Any], model: str) -> Iterator[str]:
    for field in FALLBACK_FIELDS:
        for rules in (data.get(field), (data.get("router_settings_override") or {}).get(field), getattr(router, field)):
            if isinstance(rules, list):
                named = [rule.get("model") if isinstance(rule, dict) else rule for rule in rules]
                by_model = [rule for rule in rules if isinstance(rule, dict) and rule and _are_lists(rule.values())]
                by_model = [rule for rule in by_model if _may_match(str(next(iter(rule))), model)]
                named += get_fallback_model_group(by_model, model)[0] or []
                yield from (name for name in named if isinstance(name, str))


def action_of(router: Any, model: object) -> str:
    is_known = isinstance(model, str) and model != "void" and router and router.cached_model_group_info(model)
    return as_name(model) if is_known else OTHER


def _largest(data: Mapping[str, Any], fields: tuple[str, ...]) -> int | None:
    """Providers differ in which field they obey, and some read -1 as no limit."""
    places = (data, data.get("generationConfig"), data.get("config"))
    values = (place.get(field) for place in places if isinstance(place, dict) for field in fields)
    return max((math.ceil(value) for value in values if isinstance(value, int | float) and value > 0), default=None)


class Quoter:
    """Prices one call, whose path on the proxy is `route`."""

    def __init__(self, router: Any, data: Mapping[str, Any], route: str, *, is_by_token: bool) -> None:
        self._router, self._data, self._route, self._is_by_token = router, data, route, is_by_token
        self._tokens = _most_tokens([data[field] for field in PROMPT_FIELDS if field in data])
        self._length = min(_largest(data, LENGTH_FIELDS) or UNSTATED_ANSWER_TOKENS, PAST_ANY_LIMIT)
        self._answers = min(_largest(data, ("n", "best_of", "candidateCount")) or 1, PAST_ANY_LIMIT)

    def quote(self, model: str) -> Quote:
        """The most covers the model's fallbacks, since any of them may be the one that answers."""
        fallbacks = _fallbacks(self._router, self._data, model) if self._router else ()
        most = max(map(self._most, {model, *fallbacks}))
        expected = self._cost(model, self._tokens // BYTES_A_TOKEN, min(self._length, USUAL_ANSWER_TOKENS))
        return Quote(action_of(self._router, model), min(expected, most), _rounded_up(most))

    def _cost(self, model: str, tokens: int, length: int) -> Decimal:
        """LiteLLM's estimator also knows prices by the image and in tiers, but takes a quarter of a millisecond."""
        prices = self._is_by_token and self._router and self._router.cached_model_group_info(model)
        if prices and prices.input_cost_per_token:
            answers = self._answers * min(length, prices.max_output_tokens or length)
            dollars = tokens * prices.input_cost_per_token + answers * (prices.output_cost_per_token or 0)
        else:
            call = {**self._data, "model": model, LENGTH_FIELDS[0]: length}
            dollars = estimate_request_max_cost(call, self._route, self._router, {model: tokens})
        return exact(min(max(0, dollars or 0), PAST_ANY_LIMIT))

    def _most(self, model: str) -> Decimal:
        """LiteLLM takes a model with no price to be free, so no budget would ever stop it."""
        most = self._cost(model, self._tokens, self._length)
        if most or is_model_cost_zero(model, self._router):
            return most
        if self._is_by_token and action_of(self._router, model) != OTHER:
            remedy = "the proxy's config must give its input_cost_per_token and output_cost_per_token, even if 0"
            raise refusals.bad_call("no-price", f"LiteLLM has no price for '{as_name(model)}'; {remedy}")
        return LEAST_HOLD


def _rounded_up(dollars: Decimal) -> Decimal:
    return (dollars / LEAST_HOLD).to_integral_value(ROUND_CEILING) * LEAST_HOLD

"""What a call may cost on a model, at LiteLLM's prices."""

from collections.abc import Iterator, Mapping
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
LENGTH_FIELDS = ("max_completion_tokens", "max_tokens", "max_output_tokens")
FALLBACK_FIELDS = ("fallbacks", "context_window_fallbacks", "content_policy_fallbacks")
MEDIA_FIELDS = frozenset(("image_url", "input_audio", "file", "file_data", "inline_data", "inlineData"))
MEDIA_TOKENS = 5_000
BYTES_A_TOKEN = 4
USUAL_ANSWER_TOKENS = 500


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


def _fallbacks(router: Any, data: Mapping[str, Any], model: str) -> Iterator[str]:
    for field in FALLBACK_FIELDS:
        for rules in (data.get(field), (data.get("router_settings_override") or {}).get(field), getattr(router, field)):
            if isinstance(rules, list):
                named = [rule.get("model") if isinstance(rule, dict) else rule for rule in rules]
                by_model = [rule for rule in rules if isinstance(rule, dict) and rule and "model" not in rule]
                named += get_fallback_model_group(by_model, model)[0] or []
                yield from (name for name in named if isinstance(name, str))


def action_of(router: Any, model: object) -> str:
    is_known = isinstance(model, str) and model != "void" and router and router.cached_model_group_info(model)
    return as_name(model) if is_known else OTHER


class Quoter:
    """Prices one call, whose path on the proxy is `route`.

    LiteLLM takes a model with no price to be free, so no budget would ever stop it. `needs_price` refuses one.
    """

    def __init__(self, router: Any, data: Mapping[str, Any], route: str, *, needs_price: bool) -> None:
        self._router, self._route, self._needs_price = router, route, needs_price
        self._tokens = _most_tokens([data[field] for field in PROMPT_FIELDS if field in data])
        lengths = [length for field in LENGTH_FIELDS if isinstance(length := data.get(field), int) and length > 0]
        # Providers differ in which they obey, and some read -1 as no limit. LiteLLM prices the first that is set.
        self._data = {**data, **dict.fromkeys(LENGTH_FIELDS, max(lengths, default=None))}
        self._usual = {**data, LENGTH_FIELDS[0]: min([USUAL_ANSWER_TOKENS, *lengths])}

    def quote(self, model: str) -> Quote:
        """The most covers the model's fallbacks, since any of them may be the one that answers."""
        fallbacks = _fallbacks(self._router, self._data, model) if self._router else ()
        most = max(map(self._most, {model, *fallbacks}))
        expected = self._cost(self._usual, model, self._tokens // BYTES_A_TOKEN)
        return Quote(action_of(self._router, model), min(expected, most), _rounded_up(most))

    def _cost(self, data: Mapping[str, Any], model: str, tokens: int) -> Decimal:
        dollars = estimate_request_max_cost({**data, "model": model}, self._route, self._router, {model: tokens})
        return exact(max(0, dollars or 0))

    def _most(self, model: str) -> Decimal:
        most = self._cost(self._data, model, self._tokens)
        if most or is_model_cost_zero(model, self._router):
            return most
        if self._needs_price and action_of(self._router, model) != OTHER:
            remedy = "the proxy's config must give its input_cost_per_token and output_cost_per_token, even if 0"
            raise refusals.bad_call("no-price", f"LiteLLM has no price for '{as_name(model)}'; {remedy}")
        return LEAST_HOLD


def _rounded_up(dollars: Decimal) -> Decimal:
    return (dollars / LEAST_HOLD).to_integral_value(ROUND_CEILING) * LEAST_HOLD

"""The hooks that LiteLLM's proxy calls. Each call gets a ticket before it is made, which its cost then settles."""

import asyncio
import re
import time
import uuid
from collections import OrderedDict
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from litellm._logging import verbose_proxy_logger as log
from litellm.integrations.custom_logger import CustomLogger
from litellm.litellm_core_utils.core_helpers import get_litellm_metadata_from_kwargs, get_or_create_metadata_bucket
from litellm.proxy import proxy_server
from litellm.proxy.common_request_processing import (
    model_deployments_support_stream_options,
    stream_usage_tracking_updates,
)
from litellm.proxy.common_utils.http_parsing_utils import get_tags_from_request_body
from litellm.proxy.hooks.proxy_track_cost_callback import failure_row_response_cost
from litellm.proxy.spend_tracking.budget_reservation import estimate_request_input_cost

from . import _refusals as refusals
from ._caller import MOST_TAGS, context_of
from ._gate import VOID, Gate, Ticket
from ._quotes import LEAST_HOLD, OTHER, Quote, Quoter, action_of
from ._settings import Settings

AUTO = "auto"
# LiteLLM's call types. These end with one cost, which replaces a hold.
HELD = re.compile(
    r"a?(completion|text_completion|responses|compact_responses|generate_content(_stream)?|embeddings?|rerank"
    r"|image_generation|image_edit|speech|transcription|moderation|ocr)|anthropic_messages"
)
# These spend nothing, so a key that is exhausted may still make them.
FREE = re.compile(r"(^a?|_)(get|list|retrieve|delete|cancel|status|content)(_|$)")
# The key in a call's metadata that leads to its ticket. A caller can choose LiteLLM's own call id, so that will not do.
HANDLE = "paceline_ticket"
TICKET_LIFE_S = 86_400
WATCH_S = 0.25

Data = dict[str, Any]


def _metadata_of(data: Mapping[str, Any]) -> Mapping[str, Any]:
    metadata = data.get("litellm_metadata", data.get("metadata"))
    return metadata if isinstance(metadata, dict) else {}


class Callback(CustomLogger):  # type: ignore[misc]
    def __init__(self, settings: Settings) -> None:
        super().__init__()
        self._auto = settings.auto
        self._gate = Gate(settings)
        self._tickets: OrderedDict[str, Ticket] = OrderedDict()
        self._watchers: set[asyncio.Task[None]] = set()

    async def async_pre_call_hook(self, user_api_key_dict: Any, cache: object, data: Data, call_type: str) -> Data:
        is_held, key = HELD.fullmatch(call_type), user_api_key_dict
        if not is_held and FREE.search(call_type):
            return data
        tags = get_tags_from_request_body(data)
        context = context_of(key.api_key, key.key_alias, key.team_id, key.team_alias, tags)
        if len(context.get("tag", ())) > MOST_TAGS:
            raise refusals.too_many_tags(MOST_TAGS)
        if not is_held:
            # Such as a batch or a pass-through. It needs something left, and its costs are booked as they come.
            ticket = await self._gate.admit([Quote(OTHER, Decimal(0), LEAST_HOLD)], context, paced=False)
            self._gate.settle(ticket, 0, ticket.action)
            return data
        is_auto = bool(self._auto) and data.get("model") == AUTO
        quoter = Quoter(proxy_server.llm_router, data, key.request_route or "")
        models = list(self._auto) if is_auto else [str(data.get("model"))]
        quotes = [quoter.quote(model) for model in models]
        if is_auto:
            quotes = [quote._replace(action=model) for quote, model in zip(quotes, models, strict=True)]
        ticket = await self._gate.admit(quotes, context, paced=is_auto)
        self._keep(ticket, data)
        if is_auto:
            _route(data, ticket.action, call_type, key.team_id)
        return data

    async def async_post_call_response_headers_hook(
        self, data: Data, user_api_key_dict: Any, response: Any, request_headers: object = None
    ) -> dict[str, str] | None:
        if not (ticket := self._ticket_of(_metadata_of(data))):
            return None
        if getattr(response, "chunks", None) == []:
            watcher = asyncio.create_task(self._watch(data, response, user_api_key_dict.request_route or ""))
            self._watchers.add(watcher)
            watcher.add_done_callback(self._watchers.discard)
        return {"x-paceline-id": ticket.id}

    async def async_logging_hook(self, kwargs: Data, result: object, call_type: str) -> tuple[Data, object]:
        """Hears of every success, once for a whole stream. A caller's `no-log` would skip `async_log_success_event`."""
        if not kwargs.get("stream") or "async_complete_streaming_response" in kwargs:
            metadata = get_litellm_metadata_from_kwargs(kwargs)
            payload = kwargs.get("standard_logging_object") or {}
            if kwargs.get("cache_hit") is True:
                self._settle(metadata, 0, was_made=True)
            elif kwargs.get("response_cost") is None and not payload.get("response_cost"):
                log.warning(
                    "Paceline: LiteLLM has no cost for %r, so any hold is left to time out", kwargs.get("model")
                )
            else:
                self._settle(metadata, payload.get("response_cost") or kwargs["response_cost"], was_made=True)
        return kwargs, result

    async def async_post_call_failure_hook(
        self, request_data: Data, original_exception: Exception, user_api_key_dict: Any, traceback_str: object = None
    ) -> None:
        """Hears once, after every retry and fallback. A broken stream or a timeout still has a cost."""
        metadata = _metadata_of(request_data)
        if self._ticket_of(metadata):
            earlier = request_data.get("billed_failed_attempts")
            attempts = earlier if isinstance(earlier, tuple) else ()
            dollars = failure_row_response_cost(request_data) + sum(attempt.response_cost for attempt in attempts)
            self._settle(metadata, dollars, was_made=dollars > 0)

    async def _watch(self, data: Data, stream: Any, route: str) -> None:
        """No hook hears of a caller who leaves before a stream's first chunk, though the prompt is paid for."""
        metadata = _metadata_of(data)
        while not stream.chunks and self._ticket_of(metadata):
            if metadata.get("client_disconnected") is True:
                call = {**data, "model": metadata.get("model_group") or data["model"]}
                dollars = await asyncio.to_thread(estimate_request_input_cost, call, route, proxy_server.llm_router)
                if self._ticket_of(metadata):
                    self._settle(metadata, dollars or 0, was_made=True)
            await asyncio.sleep(WATCH_S)

    def _keep(self, ticket: Ticket, data: Data) -> None:
        handle, metadata = uuid.uuid4().hex, get_or_create_metadata_bucket(data)[1]
        metadata[HANDLE] = handle
        metadata.pop("client_disconnected", None)
        self._tickets[handle] = ticket
        while next(iter(self._tickets.values())).at < time.time() - TICKET_LIFE_S:
            self._tickets.popitem(last=False)

    def _ticket_of(self, metadata: Mapping[str, Any]) -> Ticket | None:
        return self._tickets.get(str(metadata.get(HANDLE)))

    def _settle(self, metadata: Mapping[str, Any], dollars: float, *, was_made: bool) -> None:
        """A cost with no ticket, such as a second one for the same call, is booked as a call of its own."""
        ticket = self._tickets.pop(str(metadata.get(HANDLE)), None)
        model = metadata.get("model_group")
        if not ticket and dollars > 0:
            names = (metadata.get(f"user_api_key_{name}") for name in ("hash", "alias", "team_id", "team_alias"))
            token, alias, team_id, team_alias = names
            tags = get_tags_from_request_body({"metadata": metadata})[:MOST_TAGS]
            ticket = Ticket(context_of(token, alias, team_id, team_alias, tags), OTHER)
        if ticket:
            taken = action_of(proxy_server.llm_router, model) if model else ticket.action
            self._gate.settle(ticket, dollars, taken if was_made else VOID)


def _route(data: Data, model: str, call_type: str, team_id: str | None) -> None:
    """LiteLLM asks a stream for its usage only from a model that it knows, and it did not know `auto`."""

    def has_usage() -> object:
        return model_deployments_support_stream_options(model, proxy_server.llm_router, team_id)

    data["model"] = model
    if not data.get("_litellm_strip_stream_usage"):
        data.update(stream_usage_tracking_updates(data, proxy_server.general_settings, call_type, has_usage))

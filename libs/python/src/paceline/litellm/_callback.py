"""The hooks that LiteLLM's proxy calls. Each call gets a ticket before it is made, which its cost then settles."""

import re
import time
import uuid
from collections import OrderedDict
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from litellm._logging import verbose_proxy_logger as log
from litellm.integrations.custom_logger import CustomLogger
from litellm.litellm_core_utils.core_helpers import get_or_create_metadata_bucket
from litellm.proxy import proxy_server
from litellm.proxy.common_request_processing import (
    model_deployments_support_stream_options,
    stream_usage_tracking_updates,
)
from litellm.proxy.common_utils.http_parsing_utils import get_tags_from_request_body
from litellm.proxy.hooks.proxy_track_cost_callback import failure_row_response_cost

from . import _refusals as refusals
from ._caller import MOST_TAGS, context_of, logged_context
from ._gate import VOID, Gate, Ticket
from ._quotes import LEAST_HOLD, OTHER, Quote, Quoter, action_of
from ._settings import Settings

AUTO = "auto"
# LiteLLM's call types. The first two kinds end with one cost, which replaces a hold. The last spends nothing.
BY_TOKEN = re.compile(
    r"a?((text_)?completion|(compact_)?responses|generate_content(_stream)?|embeddings?)|anthropic_messages"
)
BY_ITEM = re.compile(r"a?(rerank|image_generation|image_edit|speech|transcription|moderation|ocr)")
FREE = re.compile(r"(a?|.*_)(get|list|retrieve|delete|cancel|status|content)(_.*)?")
# The key in a call's metadata that leads to its ticket. A caller can choose LiteLLM's own call id, so that will not do.
HANDLE = "paceline_ticket"
TICKET_LIFE_S = 86_400

Data = dict[str, Any]


def _metadata_of(data: Data) -> Mapping[str, Any]:
    """On some routes the proxy writes to one of these, and the router to the other."""
    parts = (data.get("metadata"), data.get("litellm_metadata"))
    return {name: value for part in parts if isinstance(part, dict) for name, value in part.items()}


def _route(data: Data, model: str, call_type: str, team_id: str | None) -> None:
    """LiteLLM asks a stream for its usage only from a model that it knows, and it did not know `auto`."""

    def has_usage() -> object:
        return model_deployments_support_stream_options(model, proxy_server.llm_router, team_id)

    data["model"] = model
    if not data.get("_litellm_strip_stream_usage"):
        data.update(stream_usage_tracking_updates(data, proxy_server.general_settings, call_type, has_usage))


class Callback(CustomLogger):  # type: ignore[misc]
    def __init__(self, settings: Settings) -> None:
        super().__init__()
        self._auto = settings.auto
        self._gate = Gate(settings)
        self._tickets: OrderedDict[str, Ticket] = OrderedDict()

    async def async_pre_call_hook(self, user_api_key_dict: Any, cache: object, data: Data, call_type: str) -> Data:
        key, is_by_token = user_api_key_dict, bool(BY_TOKEN.fullmatch(call_type))
        is_held = is_by_token or BY_ITEM.fullmatch(call_type)
        if not is_held and FREE.fullmatch(call_type):
            return data
        context = context_of(key.api_key, key.key_alias, key.team_id, key.team_alias, get_tags_from_request_body(data))
        if len(context.get("tag", ())) > MOST_TAGS:
            raise refusals.bad_call("too-large", f"a call may have {MOST_TAGS} tags at most")
        if not is_held:
            # Such as a batch or a pass-through. It needs something left, and its costs are booked as they come.
            ticket = await self._gate.admit([Quote(OTHER, Decimal(0), LEAST_HOLD)], context, paced=False)
            self._gate.settle(ticket, 0, ticket.action)
            return data
        model = str(data.get("model"))
        if "," in model:
            raise refusals.bad_call("several-models", "name one model, since LiteLLM gives one cost for a call")
        quoter = Quoter(proxy_server.llm_router, data, key.request_route or "", is_by_token=is_by_token)
        if self._auto and model == AUTO:
            quotes = [quoter.quote(each)._replace(action=each) for each in self._auto]
            ticket = await self._gate.admit(quotes, context, paced=True)
            _route(data, ticket.action, call_type, key.team_id)
        else:
            ticket = await self._gate.admit([quoter.quote(model)], context, paced=False)
        self._keep(ticket, data)
        return data

    async def async_post_call_response_headers_hook(
        self, data: Data, user_api_key_dict: object, response: object, request_headers: object = None
    ) -> dict[str, str] | None:
        id = _metadata_of(data).get("paceline_id")
        return {"x-paceline-id": id} if response is not None and isinstance(id, str) else None

    async def async_logging_hook(self, kwargs: Data, result: Any, call_type: str) -> tuple[Data, Any]:
        """Hears of each success or abandoned stream. A caller's `no-log` would skip `async_log_success_event`."""
        if kwargs.get("stream") and "async_complete_streaming_response" not in kwargs:
            return kwargs, result
        logged = (kwargs.get("standard_logging_object") or {}).get("response_cost")
        dollars = 0 if kwargs.get("cache_hit") is True else logged or kwargs.get("response_cost")
        metadata = _metadata_of(kwargs.get("litellm_params") or {})
        ticket = self._take(metadata)
        if ticket and dollars is None:
            log.warning("Paceline: LiteLLM has no cost for %r, so its hold is left to time out", kwargs.get("model"))
        elif ticket or dollars:
            ticket = ticket or Ticket(logged_context(metadata), OTHER)
            if call_type == "aretrieve_batch":
                # LiteLLM gives a finished batch's cost each time that it is read.
                ticket.id = str(uuid.uuid5(uuid.NAMESPACE_URL, result.id))
            self._gate.settle(ticket, dollars or 0, self._taken(ticket, metadata))
        return kwargs, result

    async def async_post_call_failure_hook(
        self, request_data: Data, original_exception: Exception, user_api_key_dict: object, traceback_str: object = None
    ) -> None:
        """Hears once, after every retry and fallback. A broken stream or a timeout still has a cost."""
        metadata = _metadata_of(request_data)
        if ticket := self._take(metadata):
            earlier = request_data.get("billed_failed_attempts")
            attempts = earlier if isinstance(earlier, tuple) else ()
            dollars = failure_row_response_cost(request_data) + sum(attempt.response_cost for attempt in attempts)
            self._gate.settle(ticket, dollars, self._taken(ticket, metadata) if dollars > 0 else VOID)

    def _keep(self, ticket: Ticket, data: Data) -> None:
        handle = uuid.uuid4().hex
        get_or_create_metadata_bucket(data)[1].update({HANDLE: handle, "paceline_id": ticket.id})
        self._tickets[handle] = ticket
        while next(iter(self._tickets.values())).at < time.time() - TICKET_LIFE_S:
            self._tickets.popitem(last=False)

    def _take(self, metadata: Mapping[str, Any]) -> Ticket | None:
        """A ticket is settled once. Any further cost of its call is booked as a call of its own."""
        return self._tickets.pop(str(metadata.get(HANDLE)), None)

    def _taken(self, ticket: Ticket, metadata: Mapping[str, Any]) -> str:
        model = metadata.get("model_group")
        return action_of(proxy_server.llm_router, model) if model else ticket.action

"""Who is calling, as a context. With the models' names and the amounts, it is all that Paceline is told of a call."""

import hashlib
from collections.abc import Iterable, Mapping
from typing import Any

from litellm.constants import LITELLM_PROXY_MASTER_KEY_ALIAS
from litellm.proxy.common_utils.http_parsing_utils import get_tags_from_request_body

Context = dict[str, str | list[str]]

MOST_TAGS = 32
MOST_UTF16_UNITS = 128


def as_name(text: object) -> str:
    """What Paceline takes as a key, so that no caller's text can get a cost rejected."""
    return str(text).encode("utf-16-le", "replace")[: 2 * MOST_UTF16_UNITS].decode("utf-16-le", "ignore")


def _key_id(token: str) -> str:
    """LiteLLM hashes its own keys, but passes on those of a custom auth as they are. So every one is hashed here."""
    if token == LITELLM_PROXY_MASTER_KEY_ALIAS:
        return "master"
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()[:16]


def context_of(
    token: str | None, key_alias: str | None, team_id: str | None, team_alias: str | None, tags: Iterable[str]
) -> Context:
    key_id = token and _key_id(token)
    names = {"key": key_alias or key_id, "key_id": key_id, "team": team_alias or team_id, "team_id": team_id}
    context: Context = {name: as_name(value) for name, value in names.items() if value}
    if distinct := sorted({as_name(tag) for tag in tags if tag}):
        context["tag"] = distinct
    return context


def logged_context(metadata: Mapping[str, Any]) -> Context:
    """The same, from the metadata of a call that is over, and so cannot be refused for its tags."""
    token, alias, team_id, team_alias = (
        metadata.get(f"user_api_key_{name}") for name in ("hash", "alias", "team_id", "team_alias")
    )
    tags = list(dict.fromkeys(get_tags_from_request_body({"metadata": metadata})))
    return context_of(token, alias, team_id, team_alias, tags[:MOST_TAGS])

"""Gives the proxy keys and teams with no database. The key `secret-TEAM-ALIAS` has that team and alias, or none."""

from litellm.proxy._types import UserAPIKeyAuth


async def check(request, api_key):
    _, team, alias = api_key.split("-")
    return UserAPIKeyAuth(
        api_key=api_key,
        key_alias=alias or None,
        team_id=f"id-of-{team}" if team else None,
        team_alias=team or None,
        request_route=request.url.path,
    )

import asyncio
from concurrent.futures import ThreadPoolExecutor

import pytest
from conftest import ADMIN

from paceline import AsyncClient, Client, OverloadedError


def gathered(url, calls, **options):
    async def run():
        async with AsyncClient(url, ADMIN, **options) as client:
            return await asyncio.gather(*calls(client), return_exceptions=True)

    return asyncio.run(run())


def test_threads_share_a_client(server, opened):
    campaign = opened()
    with Client(server.url, ADMIN) as client, ThreadPoolExecutor(8) as pool:
        decisions = list(pool.map(lambda _: client.decide(campaign), range(40)))
    assert sorted(decision.round for decision in decisions) == list(range(1, 41))


def test_concurrent_calls_go_in_batches_and_in_order(front, opened):
    campaign = opened()
    *decisions, _, last = gathered(
        front.url,
        lambda client: [
            *(client.decide(campaign) for _ in range(1500)),
            client.pause(campaign),
            client.decide(campaign),
        ],
    )
    assert [decision.round for decision in decisions] == list(range(1, 1501))
    assert last.reason == "paused"
    assert [len(body) for body in front.bodies if isinstance(body, list)] == [1000, 500, 1]


def test_a_bad_call_spoils_no_other_in_its_batch(server, opened):
    campaign, requests = opened(), [{}, {"reward": "high"}, {"actions": ["absent"]}, {"id": "x" * 2**20}, {}]
    results = gathered(server.url, lambda client: [client.decide(campaign, **request) for request in requests])
    codes = [getattr(result, "code", None) for result in results]
    assert codes == [None, "malformed", "bad-action", "too-large", None]


def test_calls_past_max_pending_are_not_sent(server, opened):
    campaign = opened()
    results = gathered(server.url, lambda client: [client.decide(campaign) for _ in range(3)], max_pending=2)
    assert [isinstance(result, OverloadedError) for result in results] == [False, False, True]


def test_disconnect_waits_for_calls_and_a_cancelled_one_disturbs_none(server, opened):
    campaign = opened()

    async def run():
        client = AsyncClient(server.url, ADMIN)
        cancelled, kept = (asyncio.create_task(client.decide(campaign)) for _ in range(2))
        await asyncio.sleep(0)
        cancelled.cancel()
        await client.disconnect()
        assert kept.result().action == "call"
        with pytest.raises(RuntimeError, match="disconnected"):
            await client.decide(campaign)

    asyncio.run(run())

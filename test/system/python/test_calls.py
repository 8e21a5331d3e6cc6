"""Each test runs on both clients."""

import threading
from datetime import date, datetime, timedelta, timezone
from decimal import Decimal

import pytest
from conftest import CALLER

from paceline import Cap, DeadlineError, Decision, Limit, RejectedError, ServerError

BY_KEY = {"key": {"resource": "usd", "by": "key", "max": 4}}


def usd(client, campaign):
    return client.balance(campaign).resources["usd"]


def test_a_decision_is_held_until_its_cost_comes(client, opened):
    campaign = opened(caps=BY_KEY)
    decision = client.decide(campaign, id="r1", paced=False, context={"key": "k1"}, max_cost={"usd": Decimal("2.5")})
    assert decision == Decision(campaign, "r1", 1, "call", "chosen", 1, {"usd": Decimal("2.5")}, {}, None, None)
    client.report(campaign, "r1", cost={"usd": 0.1}, reward=1)
    balance = client.balance(campaign, {"key": "k1", "team": None})
    assert balance.caps == {"key": Cap(Decimal("0.1"), 0, Decimal("3.9"), None, None, "k1", 4)}
    assert (balance.status, balance.resources["usd"].remaining) == ("running", Decimal("9.9"))


def test_a_refusal_names_its_limit_and_when_to_retry(client, opened):
    horizon = {"start": date(2026, 3, 1), "every": "month", "expectedRounds": 100}
    campaign = opened(caps={"key": {**BY_KEY["key"], "per": "day"}}, horizon=horizon, clock="event")
    now = datetime(2026, 3, 8, 9, tzinfo=timezone.utc)
    client.report(campaign, client.decide(campaign, context={"key": "k1"}, time=now).id, cost={"usd": 2})
    refused = client.decide(campaign, context={"key": "k1"})
    assert (refused.action, refused.limit) == ("void", Limit("usd", "key", "k1", 4, 2, now + timedelta(hours=15)))


def test_amounts_are_exact_past_a_float(client, opened):
    campaign = opened(resources={"usd": {"budget": Decimal("4E+9"), "maxCost": 3}})
    for cost in (Decimal("3999999999.000001"), "0.000001", 1e-6, Decimal("1E-6"), -1):
        client.adjust(campaign, {"usd": cost})
    assert usd(client, campaign).spent == Decimal("3999999998.000004")


def test_upfront_options_and_auctions(client, opened, request):
    campaign = opened(feedback="upfront")
    assert client.decide(campaign, options=[{"action": "call", "reward": 1, "cost": {"usd": 2}}]).spent == {"usd": 2}
    campaign = opened(id=f"{request.node.name}-bids", feedback="auction")
    decision = client.decide(campaign, reward=1, floor=Decimal("0.5"), auction="second-price")
    assert decision.bid == usd(client, campaign).held == 3
    client.report(campaign, decision.id, won=False)
    assert usd(client, campaign).held == 0


def test_a_campaign_is_revised_paused_resumed_and_closed(client, opened):
    campaign = opened(caps=BY_KEY)
    client.revise(campaign, {"resources": {"usd": {"budget": Decimal("20.5")}}, "caps": {"key": None}}, note="more")
    assert usd(client, campaign).budget == Decimal("20.5")
    for change, reason in (("pause", "paused"), ("resume", "chosen"), ("close", "closed")):
        getattr(client, change)(campaign, actor="finance")
        assert client.decide(campaign).reason == reason


def test_an_outcome_that_describes_itself_is_booked_once(client, opened):
    campaign, at = opened(caps=BY_KEY), datetime.now(timezone(timedelta(hours=-7)))
    for _ in range(2):
        client.report(campaign, "unasked", cost={"usd": 1}, at=at, context={"key": "k 1&"}, action="call")
    assert client.balance(campaign, {"key": "k 1&"}).caps["key"].spent == 1


@pytest.mark.parametrize("name", ["a/b?c#d", "größe %2F 😀", "../x"])
def test_any_id_of_a_campaign_stays_text(client, opened, name):
    assert client.decide(opened(id=name)).campaign == name


def test_a_rejection_has_its_code(connect, client, opened):
    campaign = opened()
    for code, call in {
        "unknown-campaign": lambda: client.decide("absent"),
        "unknown-request": lambda: client.report(campaign, "never-asked", reward=1),
        "bad-amount": lambda: client.adjust(campaign, {"usd": Decimal("NaN")}),
        "malformed": lambda: client.decide(campaign, reward="high"),
        "unauthorized": lambda: connect(token="not-a-known-token").decide(campaign),
        "forbidden": lambda: connect(token=CALLER).pause(campaign),
    }.items():
        with pytest.raises(RejectedError, match=code) as caught:
            call()
        assert caught.value.code == code


def test_bad_arguments_are_refused_before_anything_is_sent(connect, front):
    client = connect(front.url)
    for error, words, call in [
        (TypeError, "time zone", lambda: client.decide("c", time=datetime(2026, 1, 1))),
        (TypeError, "maxCost", lambda: client.decide("c", maxCost={"usd": 1})),
        (TypeError, "a set", lambda: client.decide("c", actions={"call"})),
        (TypeError, "id of its decision", lambda: client.report("c", None, reward=1)),
        (ValueError, "float", lambda: client.report("c", "r", reward=float("nan"))),
        (ValueError, "timeout", lambda: client.decide("c", timeout=0)),
        (ValueError, "url must be", lambda: connect("localhost:7224")),
        (ValueError, "token must be", lambda: connect(token="a\nb")),
    ]:
        with pytest.raises(error, match=words):
            call()
    assert front.bodies == []


def test_the_token_falls_back_to_the_variable(connect, opened, monkeypatch):
    monkeypatch.setenv("PACELINE_TOKEN", CALLER)
    assert connect(token=None).decide(opened()).action == "call"


def test_lost_replies_are_retried_under_one_id(connect, opened, front):
    campaign, client = opened(), connect(front.url)
    front.faults += ["drop", (502, {}, b"<html>"), (503, {"retry-after": "soon"}, b"{}")]
    assert client.decide(campaign).round == 1
    front.faults += ["drop"]
    client.adjust(campaign, {"usd": 1})
    assert front.bodies == [front.bodies[0]] * 4 + [front.bodies[4]] * 2
    assert usd(connect(), campaign).remaining == 6


def test_retry_after_is_obeyed_and_the_deadline_gives_the_id(connect, opened, front):
    campaign = opened()
    front.faults += [(429, {"retry-after": "5"}, b'{"code":"overloaded","detail":"too much"}')]
    with pytest.raises(DeadlineError, match="too much") as caught:
        connect(front.url).decide(campaign, timeout=1.5)
    assert len(front.bodies) == 1
    assert connect().decide(campaign, id=caught.value.id).round == 1


@pytest.mark.parametrize("fault", [(200, {}, b"<html>"), (200, {}, b"{}"), (301, {}, b""), (500, {}, b"[]")])
def test_what_is_not_an_answer_is_an_error(connect, front, fault):
    front.faults += [fault]
    with pytest.raises(ServerError, match=f"answered {fault[0]}"):
        connect(front.url).report("c", "r", cost={"usd": 1})


def test_a_restart_only_delays_a_call(client, opened, server):
    campaign = opened()
    client.decide(campaign)
    server.kill()
    with pytest.raises(DeadlineError, match="can be reached"):
        client.decide(campaign, timeout=0.2)
    starting = threading.Timer(0.1, server.start)
    starting.start()
    assert client.decide(campaign).round == 2
    starting.join()

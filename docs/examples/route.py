"""Routes model calls through `paceline serve`. Needs httpx. Usage: python route.py URL [TOKEN]"""
import asyncio
import sys
import uuid

import httpx

MODELS = {"small": ("0.001", 0.6), "medium": ("0.006", 0.8), "large": ("0.03", 0.9)}


async def post(http, route, body):
    """Every body has an id, so sending it again is safe."""
    for _ in range(10):
        try:
            response = await http.post(route, json=body)
            if response.status_code not in (429, 503):
                return response.raise_for_status().json()
        except httpx.TransportError:
            pass
        await asyncio.sleep(1)
    raise TimeoutError(f"no answer for {body['id']}")


async def answer(http, question):
    decision = await post(http, "decisions", {"id": question})
    if decision["action"] != "void":
        cost, quality = MODELS[decision["action"]]  # call the model here
        await post(http, "outcomes", {"id": question, "cost": {"usd": cost}, "reward": quality})
    print(question, decision["action"])


async def main(url, token=None):
    headers = {"Authorization": f"Bearer {token}"} if token else {}
    async with httpx.AsyncClient(base_url=f"{url}/v1/campaigns/routing/", headers=headers, timeout=15) as http:
        await asyncio.gather(*(answer(http, str(uuid.uuid4())) for _ in range(20)))
        print("spent", (await http.get("balance")).json()["resources"]["usd"]["spent"])


asyncio.run(main(*sys.argv[1:]))

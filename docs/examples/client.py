"""A Paceline client with nothing of Paceline's but its two public schemas.

pip install confluent-kafka fastavro
PACELINE_BROKERS=localhost:9092 python client.py SCHEMA_FOLDER CAMPAIGN_ID
"""

import io
import json
import os
import random
import sys
import time
import uuid
from pathlib import Path

import fastavro
from confluent_kafka import Consumer, KafkaException, Producer, TopicPartition
from fastavro.schema import fingerprint, to_parsing_canonical_form


class Codec:
    """Avro single-object encoding: a marker, the schema's fingerprint, and the value."""

    def __init__(self, path):
        self.schema = fastavro.parse_schema(json.loads(path.read_text(encoding="utf-8")))
        crc = fingerprint(to_parsing_canonical_form(self.schema), "CRC-64-AVRO")
        self.header = b"\xc3\x01" + bytes.fromhex(crc)

    def encode(self, value):
        out = io.BytesIO()
        fastavro.schemaless_writer(out, self.schema, value)
        return self.header + out.getvalue()

    def decode(self, record):
        if not record.startswith(self.header):
            raise ValueError(f"the record begins {record[:10].hex()}, so another schema wrote it")
        return fastavro.schemaless_reader(io.BytesIO(record[10:]), self.schema)


class Rejected(Exception):
    """The ledger refused a command. `answer["code"]` says why."""

    def __init__(self, answer):
        super().__init__("{command} {id} was rejected ({code}): {detail}".format(**answer))
        self.answer = answer


class Campaign:
    """Talks to one campaign, one call at a time."""

    def __init__(self, campaign, schemas, brokers, prefix="paceline", timeout=30):
        self.campaign, self.prefix, self.timeout = campaign, prefix, timeout
        self.commands = Codec(schemas / "Command.avsc")
        self.decisions = Codec(schemas / "Decision.avsc")
        # librdkafka's default partitioner is not Java's, and the services reject what it misplaces.
        self.producer = Producer({"bootstrap.servers": brokers, "partitioner": "murmur2_random", "linger.ms": 0})
        # The group is never joined: every client reads all the answers itself.
        self.consumer = Consumer({"bootstrap.servers": brokers, "group.id": "unused", "enable.auto.commit": False})
        self._listen(f"{prefix}.decisions")

    def _listen(self, name):
        """Fixes the offsets now. Asking for "latest" would fix them later, and could miss the first answer."""
        topic = self.consumer.list_topics(name, timeout=self.timeout).topics[name]
        if topic.error:
            raise KafkaException(topic.error)
        places = [TopicPartition(name, partition) for partition in topic.partitions]
        for place in places:
            _, place.offset = self.consumer.get_watermark_offsets(place, timeout=self.timeout)
        self.consumer.assign(places)

    def tell(self, type, id, **fields):
        """Returns the command's offset once it is on the log."""
        value = self.commands.encode({"type": type, "campaign": self.campaign, "id": id, **fields})
        results = []
        self.producer.produce(
            f"{self.prefix}.commands",
            key=self.campaign,
            value=value,
            on_delivery=lambda *result: results.append(result),
        )
        self.producer.flush(self.timeout)
        if not results:
            raise TimeoutError(f"{type} {id} is not on the log yet")
        error, message = results[0]
        if error:
            raise KafkaException(error)
        return message.offset()

    def ask(self, type, id, **fields):
        """Returns the command's answer. After a TimeoutError, ask again with the same id."""
        offset = self.tell(type, id, **fields)
        deadline = time.monotonic() + self.timeout
        while message := self.consumer.poll(max(0, deadline - time.monotonic())):
            if message.error():
                raise KafkaException(message.error())
            # Other clients may have asked in another version of the schema, and are answered in it.
            if message.key() == self.campaign.encode() and message.value().startswith(self.decisions.header):
                answer = self.decisions.decode(message.value())
                if answer["offset"] == offset:
                    if answer["code"]:
                        raise Rejected(answer)
                    return answer
                # An outcome is answered only if it is rejected. Anything else is a repeat, or another client's.
                if answer["command"] == "outcome":
                    print(Rejected(answer), file=sys.stderr)
            if time.monotonic() > deadline:
                break
        raise TimeoutError(f"{type} {id} got no answer; are the services running?")

    def disconnect(self):
        self.consumer.close()


SETTINGS = {
    "feedback": "bandit",
    "maxReward": 1,
    "resources": {"usd": {"budget": "1.00", "maxCost": "0.05"}},
    "actions": {"small": {"maxCost": {"usd": "0.01"}}, "large": {}},
    "horizon": {"rounds": 40},
}
# What calling each model would cost, and how often its answer is good.
MODELS = {"small": ("0.004", 0.5), "large": ("0.04", 0.9)}


def main(schemas, campaign_id):
    brokers, prefix = os.environ["PACELINE_BROKERS"], os.environ.get("PACELINE_TOPIC_PREFIX", "paceline")
    campaign = Campaign(campaign_id, Path(schemas), brokers, prefix)
    try:
        campaign.ask("open", "open", settings=json.dumps(SETTINGS))
        for _ in range(SETTINGS["horizon"]["rounds"]):
            decision = campaign.ask("request", str(uuid.uuid4()))
            print(decision["round"], decision["action"], decision["reason"])
            if decision["action"] != "void":
                cost, quality = MODELS[decision["action"]]
                campaign.tell("outcome", decision["id"], cost={"usd": cost}, reward=float(random.random() < quality))
        campaign.ask("close", "close", actor="client.py")
    finally:
        campaign.disconnect()


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(*sys.argv[1:])

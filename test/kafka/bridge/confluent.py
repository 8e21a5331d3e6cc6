"""A user's own programs, on confluent-kafka's Avro serializer and deserializer.

Usage: confluent.py write|read BROKERS REGISTRY USER:PASSWORD PREFIX
"""

import json
import sys
from datetime import datetime, timezone
from decimal import Decimal

from confluent_kafka import OFFSET_BEGINNING, Consumer, Producer, TopicPartition
from confluent_kafka.schema_registry import Schema, SchemaReference, SchemaRegistryClient
from confluent_kafka.schema_registry.avro import AvroDeserializer, AvroSerializer
from confluent_kafka.serialization import MessageField, SerializationContext

mode, brokers, url, user_info, prefix = sys.argv[1:]
registry = SchemaRegistryClient({"url": url, "basic.auth.user.info": user_info})
BY_TOPIC = {"subject.name.strategy.type": "TOPIC"}
CODECS = ["snappy", "lz4", "zstd"]


def record(name, **fields):
    return {"type": "record", "name": name, "fields": [{"name": key, "type": of} for key, of in fields.items()]}


def serializer(schema, references=()):
    serialize = AvroSerializer(registry, Schema(json.dumps(schema), "AVRO", list(references)), conf=BY_TOPIC)
    return lambda topic, value: serialize(value, SerializationContext(topic, MessageField.VALUE))


def write():
    user = record("shop.User", team=["null", "string"])
    registry.register_schema(f"{prefix}-user", Schema(json.dumps(user), "AVRO"))
    at = {"type": "long", "logicalType": "timestamp-micros"}
    call = serializer(
        record("shop.Call", id="long", at=at, user=["null", "shop.User"]),
        [SchemaReference("shop.User", f"{prefix}-user", 1)],
    )
    price = {"type": "bytes", "logicalType": "decimal", "precision": 18, "scale": 6}
    bill = serializer(record("shop.Bill", id="long", cost=record("shop.Cost", usd=price), score=["null", "float"]))
    for n, codec in enumerate(CODECS):
        producer = Producer({"bootstrap.servers": brokers, "compression.type": codec})
        calls, bills, key = f"{prefix}-requests", f"{prefix}-outcomes", 2**62 + n
        when = datetime(2026, 3, 8, 9, 30, n, 250000, timezone.utc)
        # The long key makes a batch worth compressing.
        producer.produce(calls, call(calls, {"id": key, "at": when, "user": {"team": codec} if n else None}), "k" * 999)
        cost = {"usd": Decimal("1000000.000001") + n}
        producer.produce(bills, bill(bills, {"id": key, "cost": cost, "score": 0.1 if n else None}), "k" * 999)
        producer.flush()


def read():
    topic = f"{prefix}-decisions"
    deserialize = AvroDeserializer(registry, conf=BY_TOPIC)
    consumer = Consumer({"bootstrap.servers": brokers, "group.id": prefix, "enable.auto.commit": False})
    consumer.assign([TopicPartition(topic, 0, OFFSET_BEGINNING)])
    context = SerializationContext(topic, MessageField.VALUE)
    print(json.dumps([deserialize(each.value(), context) for each in consumer.consume(len(CODECS), 60)]))


{"write": write, "read": read}[mode]()

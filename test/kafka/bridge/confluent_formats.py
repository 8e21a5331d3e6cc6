"""Writes one request in each way that confluent-kafka's serializers can name its schema.

Usage: confluent_formats.py avro|json-schema|protobuf BROKERS REGISTRY USER:PASSWORD TOPIC
"""

import json
import sys
from decimal import Decimal
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory

from confluent_kafka import Producer
from confluent_kafka.schema_registry import Schema, SchemaReference, SchemaRegistryClient, header_schema_id_serializer
from confluent_kafka.schema_registry.avro import AvroSerializer
from confluent_kafka.schema_registry.confluent.type import decimal_pb2
from confluent_kafka.schema_registry.json_schema import JSONSerializer
from confluent_kafka.schema_registry.protobuf import ProtobufSerializer
from confluent_kafka.serialization import MessageField, SerializationContext
from google.protobuf.descriptor_pb2 import FileDescriptorSet
from grpc_tools import protoc

form, brokers, url, user_info, topic = sys.argv[1:]
registry = SchemaRegistryClient({"url": url, "basic.auth.user.info": user_info})
USER = {"team": "é"}


def avro():
    user = {"type": "record", "name": "shop.User", "fields": [{"name": "team", "type": "string"}]}
    price = {"type": "bytes", "logicalType": "decimal", "precision": 9, "scale": 2}
    fields = [{"name": name, "type": of} for name, of in {"id": "string", "user": "User", "price": price}.items()]
    call = {"type": "record", "name": "shop.Call", "fields": fields}

    def serialize(schema, conf, context, name):
        return AvroSerializer(registry, schema, conf=conf)(
            {"id": name, "user": USER, "price": Decimal("12.34")}, context
        )

    return "AVRO", "shop.User", json.dumps(user), json.dumps(call), serialize


def json_schema():
    user = {"type": "object", "properties": {"team": {"type": "string"}}}
    call = {"title": "Call", "type": "object", "properties": {"user": {"$ref": "user.json"}}}

    def serialize(schema, conf, context, name):
        return JSONSerializer(schema, registry, conf=conf)({"id": name, "user": USER, "price": 12.34}, context)

    return "JSON", "user.json", json.dumps(user), json.dumps(call), serialize


def protobuf():
    user = 'syntax = "proto3"; package shop; message User { string team = 1; }'
    call = """syntax = "proto3"; package shop; import "user.proto"; import "confluent/type/decimal.proto";
        message Unused {}
        message Api { message Call { string id = 1; User user = 2; confluent.type.Decimal price = 3; } }"""
    with TemporaryDirectory() as folder:
        known = FileDescriptorSet()
        decimal_pb2.DESCRIPTOR.CopyToProto(known.file.add())
        Path(folder, "known").write_bytes(known.SerializeToString())
        Path(folder, "user.proto").write_text(user)
        Path(folder, "call.proto").write_text(call)
        flags = [f"-I{folder}", f"--descriptor_set_in={folder}/known", f"--python_out={folder}"]
        assert protoc.main(["protoc", *flags, "user.proto", "call.proto"]) == 0
        sys.path.append(folder)
        # The generated code imports confluent.type.
        sys.modules["confluent.type"] = sys.modules[decimal_pb2.__package__]
        Call = import_module("call_pb2").Api.Call

    def serialize(_, conf, context, name):
        price = {"value": (1234).to_bytes(2, "big"), "scale": 2}
        return ProtobufSerializer(Call, registry, conf)(Call(id=name, user=USER, price=price), context)

    return "PROTOBUF", "user.proto", user, call, serialize


kind, reference, user_text, call_text, serialize = {"avro": avro, "json-schema": json_schema, "protobuf": protobuf}[
    form
]()
producer = Producer({"bootstrap.servers": brokers})


def write(name, subject, user_subject, conf):
    registry.register_schema(user_subject, Schema(user_text, kind))
    # The registered reference leaves its context unsaid, though this client needs it said.
    registry.register_schema(
        subject, Schema(call_text, kind, [SchemaReference(reference, user_subject.split(":")[-1], 1)])
    )
    schema = Schema(call_text, kind, [SchemaReference(reference, user_subject, 1)])
    context = SerializationContext(topic, MessageField.VALUE, [])
    value = serialize(schema, {"subject.name.strategy": lambda *_: subject, **conf}, context, name)
    producer.produce(topic, value, headers=context.headers)


registry.register_schema("first", Schema(user_text, kind))
write("prefix", f"{topic}-value", "user", {})
write("header", f"{topic}-value", "user", {"schema.id.serializer": header_schema_id_serializer})
# This one's id in its context is that of the user's schema in the default context.
write("context", f":.prod:{topic}-value", ":.prod:buyer", {})
write("record-name", "shop.Call", "user", {})
producer.flush()
for deleted in ["user", ":.prod:buyer"]:
    registry.delete_subject(deleted)

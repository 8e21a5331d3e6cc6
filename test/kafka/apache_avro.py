"""What Apache Avro's own library makes of our schemas and files, as JSON."""

import json
import sys
from pathlib import Path

import avro.datafile
import avro.errors
import avro.io
import avro.name
import avro.schema


def parse_all(paths):
    """A schema may name types of other files, so those that fail are tried again after the rest."""
    known, schemas = {}, {}
    while paths:
        waiting = []
        for path in paths:
            names = avro.name.Names()
            names.names.update(known)
            try:
                schemas[path.stem] = avro.schema.make_avsc_object(json.loads(path.read_text(encoding="utf-8")), names)
                known = names.names
            except avro.errors.SchemaParseException:
                waiting.append(path)
        if len(waiting) == len(paths):
            sys.exit(f"cannot parse {waiting}")
        paths = waiting
    return schemas


def fingerprints(*folders):
    schemas = parse_all(sorted(path for folder in folders for path in Path(folder).glob("*.avsc")))
    return {name: schema.fingerprint("CRC-64-AVRO").hex() for name, schema in schemas.items()}


def commands(path):
    with avro.datafile.DataFileReader(open(path, "rb"), avro.io.DatumReader()) as reader:
        return list(reader)


print(json.dumps({"fingerprints": fingerprints, "commands": commands}[sys.argv[1]](*sys.argv[2:])))

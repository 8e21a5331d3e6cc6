import { expect, test } from 'vitest';
import { decodeJson, jsonSchemaDecoder } from './json.ts';

const DECIMAL = 'org.apache.kafka.connect.data.Decimal';
const VARIABLE_SCALE = 'io.debezium.data.VariableScaleDecimal';

/** `long` is a number, as `decimal.format=NUMERIC` writes it, whose digits would also be base64. */
const PAYLOAD = `{"before":null,"after":{"price":"BNI=","refund":"+y4=","long":12345678901234567890,
  "free":{"scale":3,"value":"BNI="},"prices":["AQ=="],"note":"BNI="}}`;
const READ = {
  before: null,
  after: {
    price: '12.34',
    refund: '-12.34',
    long: '12345678901234567890',
    free: '1.234',
    prices: ['0.01'],
    note: 'BNI=',
  },
};

test("Debezium's decimals are read by the schema in their envelope", () => {
  const decimal = { type: 'bytes', name: DECIMAL, parameters: { scale: '2' } };
  const fields = [
    ...['price', 'refund', 'long'].map((field) => ({ ...decimal, field })),
    { type: 'struct', name: VARIABLE_SCALE, field: 'free' },
    { type: 'array', items: decimal, field: 'prices' },
    { type: 'string', field: 'note' },
  ];
  const schema = { type: 'struct', fields: ['before', 'after'].map((field) => ({ type: 'struct', fields, field })) };
  const envelope = `{"schema":${JSON.stringify(schema)},"payload":${PAYLOAD}}`;
  expect(decodeJson(Buffer.from(envelope))).toEqual({ schema, payload: READ });
});

test("Debezium's decimals are read by their JSON Schema", () => {
  const optional = (schema) => ({ oneOf: [{ type: 'null' }, schema] });
  const decimal = { type: 'number', title: DECIMAL, 'connect.type': 'bytes', 'connect.parameters': { scale: '2' } };
  const properties = {
    ...{ price: decimal, refund: optional(decimal), long: decimal, note: { type: 'string' } },
    ...{ free: { type: 'object', title: VARIABLE_SCALE }, prices: { type: 'array', items: decimal } },
  };
  const row = optional({ type: 'object', properties });
  const text = JSON.stringify({ type: 'object', properties: { before: row, after: row } });
  expect(jsonSchemaDecoder({ text, references: new Map() })(Buffer.from(PAYLOAD))).toEqual(READ);
});

test("a record's own field named schema is left alone", () => {
  const record = { schema: { type: 'struct', fields: [null, 'id'] }, payload: { id: 'BNI=' } };
  expect(decodeJson(Buffer.from(JSON.stringify(record)))).toEqual(record);
});

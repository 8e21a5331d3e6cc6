import { expect, test } from 'vitest';
import { protobufDecoder } from './protobuf.ts';

const PROTO3 = 'syntax = "proto3"; package shop;';
const IMPORTS = ['google/protobuf/timestamp', 'google/protobuf/wrappers', 'google/protobuf/struct']
  .concat('google/type/money', 'google/type/date', 'google/type/latlng', 'confluent/type/decimal', 'confluent/meta')
  .map((name) => `import "${name}.proto";`);

/** `hex` begins with the path to the message, and its spaces only help the eye. */
const read = (text, hex, references = {}) =>
  protobufDecoder({ text, references: new Map(Object.entries(references)) })(
    Buffer.from(hex.replaceAll(' ', ''), 'hex'),
  );
const message = (body) => `${PROTO3} ${IMPORTS.join(' ')} message M { ${body} }`;

test.each([
  ['int64 a_b = 1; uint64 c = 2;', '08 9601 10 ffffffffffffffffff01', { a_b: 150, c: '18446744073709551615' }],
  ['sint64 a = 1; float b = 2;', '08 03 15 cdcccc3d', { a: -2, b: 0.1 }],
  ['double a = 1; int64 b = 2; bool c = 3; string toString = 4;', '', { a: 0, b: 0, c: false, toString: '' }],
  [
    'optional double a = 1; oneof o { int32 b = 2; int32 c = 3; } M m = 4;',
    '10 00',
    { a: null, b: 0, c: null, m: null },
  ],
  ['enum E { NO = 0; YES = 1; } E a = 1; E b = 2; E c = 3;', '08 01 10 07', { a: 'YES', b: 7, c: 'NO' }],
  ['repeated int32 a = 1; repeated int32 b = 2;', '0a 02 0102', { a: [1, 2], b: [] }],
  ['map<int64, string> a = 1;', '0a 05 0807 120178', { a: { 7: 'x' } }],
  [
    'repeated AEntry a = 1; message AEntry { option map_entry = true; string key = 1; int32 value = 2; }',
    '0a 05 0a0178 1007',
    { a: { x: 7 } },
  ],
  ['int32 a = 1;', '08 01 10 05', { a: 1 }],
  ['google.protobuf.Timestamp a = 1;', '0a 07 0801 1080e59a77', { a: '1970-01-01T00:00:01.250Z' }],
  ['.google.protobuf.DoubleValue a = 1; google.protobuf.StringValue b = 2;', '0a 00', { a: 0, b: null }],
  ['google.protobuf.Struct a = 1;', '0a 12 0a07 0a0178 12022000 0a07 0a0179 12020800', { a: { x: false, y: null } }],
  ['google.type.Date a = 1;', '0a 07 08ea0f 1003 1808', { a: '2026-03-08' }],
  [
    'google.type.Money a = 1;',
    '0a 04 1002 1805',
    { a: { currency_code: '', units: 2, nanos: 5, amount: '2.000000005' } },
  ],
  [
    'confluent.type.Decimal a = 1 [(confluent.field_meta) = { params: [{ value: "2", key: "scale" }] }];',
    '0a 06 0a02fb2e 1802',
    { a: '-12.34' },
  ],
  [
    'VariableScaleDecimal a = 1; message VariableScaleDecimal { int32 scale = 1; bytes value = 2; }',
    '0a 06 0803 120204d2',
    { a: '1.234' },
  ],
  ['oneof o { google.type.LatLng a = 1; } int32 b = 2;', '0a 00 10 01', { b: 1 }],
])('%s reads %s', (body, hex, value) => {
  expect(read(message(body), `00 ${hex}`)).toEqual(value);
});

test('a field of proto2 that was left out is missing, and not zero', () => {
  expect(read('syntax = "proto2"; message M { optional int32 a = 1; required int32 b = 2; }', '00 10 00')).toEqual({
    a: null,
    b: 0,
  });
});

test('the path counts the messages of its own file, and no enum', () => {
  const text = `${PROTO3} import "user.proto"; enum E { X = 0; } message A { User user = 1; }
    message B { enum F { Y = 0; } message C {} message D { int32 d = 1; } }`;
  const references = { 'user.proto': `${PROTO3} message User { string team = 1; }` };
  expect(read(text, '00 0a 03 0a0178', references)).toEqual({ user: { team: 'x' } });
  expect(read(text, '04 02 02 08 05', references)).toEqual({ d: 5 });
  expect(() => read(text, '02 04', references)).toThrow('names a message that its schema lacks');
});

test.each([
  ['string a = 1;', '0a 05 61', 'out of range'],
  ['Unknown a = 1;', '', "no such Type or Enum 'Unknown'"],
])('%s refuses %j', (body, hex, words) => {
  expect(() => read(message(body), `00 ${hex}`)).toThrow(words);
});

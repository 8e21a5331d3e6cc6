/** The well-known types, whose files a registry never serves, and their plain values, such as a Timestamp's text. */
import type { Type } from 'protobufjs';
import { decimalText, isoText, scaledText } from './values.ts';

type Fields = Record<string, unknown>;

const NANO_PLACES = 9;
const file = (name: string, message: string): string => `syntax = "proto3"; package ${name}; message ${message}`;
const DECIMAL = file('confluent.type', 'Decimal { bytes value = 1; uint32 precision = 2; int32 scale = 3; }');

/** Beside those of google/protobuf, which protobufjs has. */
export const KNOWN_FILES = new Map([
  ['confluent/type/decimal.proto', DECIMAL],
  ['confluent/types/decimal.proto', DECIMAL],
  ['google/type/date.proto', file('google.type', 'Date { int32 year = 1; int32 month = 2; int32 day = 3; }')],
  ['google/type/decimal.proto', file('google.type', 'Decimal { string value = 1; }')],
  [
    'google/type/money.proto',
    file('google.type', 'Money { string currency_code = 1; int64 units = 2; int32 nanos = 3; }'),
  ],
]);

function decimal({ value, scale }: Fields): string {
  return (value as Buffer).length === 0 ? '0' : decimalText(value as Buffer, scale as number);
}

function money(fields: Fields): Fields {
  const nanos = BigInt(fields.units as string) * 10n ** BigInt(NANO_PLACES) + BigInt(fields.nanos as number);
  return { ...fields, amount: scaledText(nanos, NANO_PLACES) };
}

function date({ year, month, day }: Fields): string {
  return [year, month, day].map((part, i) => String(part).padStart(i === 0 ? 4 : 2, '0')).join('-');
}

/** The plain value of a message, from those of its fields. */
export function messageValue({ name, fullName }: Type, fields: Fields): unknown {
  // Confluent's converter declares Debezium's type anew in each schema.
  if (name === 'VariableScaleDecimal' && Buffer.isBuffer(fields.value)) return decimal(fields);
  switch (fullName) {
    case '.confluent.type.Decimal':
      return decimal(fields);
    case '.google.type.Decimal':
      return fields.value;
    case '.google.type.Money':
      return money(fields);
    case '.google.type.Date':
      return date(fields);
    case '.google.protobuf.Timestamp':
      return isoText(Number(fields.seconds) * 1000 + Math.floor(Number(fields.nanos) / 1e6));
    default:
      // Struct, Value, ListValue and the wrappers each hold one thing.
      if (!/^\.google\.protobuf\.(Struct|\w*Value)$/.test(fullName)) return fields;
      return Object.values(fields).find((value) => value !== null) ?? null;
  }
}

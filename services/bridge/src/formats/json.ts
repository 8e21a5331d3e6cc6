/** Reads JSON. Kafka Connect, and so Debezium, writes a decimal in base64, and only a schema says which text is one. */
import { isUtf8 } from 'node:buffer';
import { withExactNumbers } from '@paceline/importers/documents';
import { isObject, type JsonObject } from '@paceline/schemas/json';
import type { Decode, Schema } from './format.ts';
import { decimalText } from './values.ts';

const DECIMAL = 'org.apache.kafka.connect.data.Decimal';
const VARIABLE_SCALE = 'io.debezium.data.VariableScaleDecimal';

/** A Connect schema, in either of its spellings. */
interface Shape {
  // As `JsonConverter` puts it beside each payload.
  name?: string;
  parameters?: { scale?: string };
  fields?: (Shape & { field: string })[];
  values?: Shape;
  // As Confluent's converter registers it, in JSON Schema.
  title?: string;
  'connect.parameters'?: { scale?: string };
  properties?: Record<string, Shape>;
  additionalProperties?: Shape;
  oneOf?: Shape[];
  // In both.
  type?: string;
  items?: Shape;
}

function shapeOfPart(shape: Shape, key: string): Shape | undefined {
  const field = shape.fields?.find((each) => each.field === key) ?? shape.properties?.[key];
  return field ?? shape.items ?? shape.values ?? shape.additionalProperties;
}

/** `exact` is `parsed` with its long numbers as text, which must not pass for base64. */
function withDecimals(stated: Shape | undefined, parsed: unknown, exact: unknown): unknown {
  const shape = stated?.oneOf?.find(({ type }) => type !== 'null') ?? stated;
  if (!shape) return exact;
  const name = shape.name ?? shape.title;
  const decimal = (base64: unknown, scale: unknown): string =>
    decimalText(Buffer.from(String(base64), 'base64'), Number(scale));
  if (name === DECIMAL && typeof parsed === 'string') {
    return decimal(parsed, (shape.parameters ?? shape['connect.parameters'])?.scale);
  }
  if (name === VARIABLE_SCALE && isObject(parsed)) return decimal(parsed.value, parsed.scale);
  if (typeof parsed !== 'object' || parsed === null) return exact;
  const parts = exact as JsonObject;
  for (const [key, part] of Object.entries(parsed)) {
    parts[key] = withDecimals(shapeOfPart(shape, key), part, parts[key]);
  }
  return parts;
}

function decode(bytes: Buffer, shapeOf: (parsed: unknown) => Shape | undefined): unknown {
  if (!isUtf8(bytes)) throw new Error('it is not UTF-8 text');
  const text = bytes.toString();
  const parsed: unknown = JSON.parse(text);
  return withDecimals(shapeOf(parsed), parsed, withExactNumbers(text, parsed));
}

function envelopeShape(parsed: unknown): Shape | undefined {
  if (!isObject(parsed) || !isObject(parsed.schema) || parsed.schema.type !== 'struct') return undefined;
  const { fields } = parsed.schema;
  return Array.isArray(fields) && fields.every(isObject) ? { properties: { payload: parsed.schema } } : undefined;
}

export const decodeJson: Decode = (bytes) => decode(bytes, envelopeShape);

/** It does not check a record against the schema: the mapping checks the fields that matter. */
export function jsonSchemaDecoder({ text }: Schema): Decode {
  const shape = JSON.parse(text) as Shape;
  return (bytes) => decode(bytes, () => shape);
}

/** Confluent's framing: a zero byte and a schema's id, before the value. */
export const FRAME_BYTES = 5;
export const SCHEMA_HEADERS = { key: '__key_schema_id', value: '__value_schema_id' };

/** Null if the bytes are not framed. */
export function schemaIdOf(bytes: Buffer): number | null {
  return bytes.length >= FRAME_BYTES && bytes[0] === 0 && bytes[1]! < 0x80 ? bytes.readInt32BE(1) : null;
}

export function framed(schemaId: number, value: Buffer): Buffer {
  const frame = Buffer.alloc(FRAME_BYTES);
  frame.writeInt32BE(schemaId, 1);
  return Buffer.concat([frame, value]);
}

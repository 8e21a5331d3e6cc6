/** From a user's records to commands. A record that gives none gives its cause instead. */
import { commandOf } from '@paceline/client';
import type { UserRecord } from '@paceline/kafka/user-topics';
import { messageOf } from '@paceline/messages';
import type { Command } from '@paceline/schemas';
import type { JsonObject } from '@paceline/schemas/json';
import type { Source } from './config.ts';
import type { DecodeRecord } from './decoders.ts';
import { frameOf } from './framing.ts';

const ISO_TIME = /^\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(\.\d+)?(Z|[+-]\d\d:?\d\d)$/;
/** 1973 and 5138. Seconds and microseconds fall outside, and are refused rather than misread. */
const [FIRST_MS, LAST_MS] = [1e11, 1e14];

export interface Cause {
  code: string;
  detail: string;
}

function timeOf(value: unknown, key: string): number | null {
  if (value === undefined) return null;
  const ms = typeof value === 'string' && ISO_TIME.test(value) ? Date.parse(value) : Number(value);
  if (ms >= FIRST_MS && ms < LAST_MS) return ms;
  throw new Error(`${key} must be epoch milliseconds, or have an offset as 2026-03-08T09:30:00Z does`);
}

export function translate({ type, template }: Source, decode: DecodeRecord, record: UserRecord): Command | Cause {
  let code = 'unreadable';
  try {
    // A Protobuf message of zeros has no bytes, and its frame may be in a header.
    if (record.value.length === 0 && !frameOf(record, 'value')) throw new Error('it is empty');
    const decoded = decode(record);
    code = 'unmapped';
    const { campaign, time, at, ...stated } = template(decoded, record) as JsonObject;
    return commandOf(type, campaign, {
      ...stated,
      time: timeOf(time, 'time'),
      ...(at !== undefined && { at: timeOf(at, 'at') }),
    });
  } catch (error) {
    return { code, detail: messageOf(error) };
  }
}

/** The answers to requests, as records for the user's topic. */
import { type Decision, isRejection, type Result } from '@paceline/client';
import avro from 'avsc';
import type { Channel } from './config.ts';
import { framed } from './framing.ts';
import type { SchemaRegistry } from './schema-registry.ts';

/** A rejected request may have had an id or a campaign of any length. */
const NAME_LENGTH = 256;
const AMOUNTS = { type: 'map', values: 'string' };
const nullable = (name: string, type: string | object): object => ({ name, type: ['null', type], default: null });

const LIMIT = {
  type: 'record',
  name: 'Limit',
  fields: [
    ...['resource', 'cap', 'key'].map((name) => nullable(name, 'string')),
    { name: 'max', type: 'string' },
    { name: 'remaining', type: 'string' },
    nullable('retryAt', 'string'),
  ],
};
const SCHEMA = {
  type: 'record',
  name: 'paceline.bridge.Decision',
  fields: [
    { name: 'campaign', type: 'string' },
    { name: 'id', type: 'string' },
    nullable('round', 'long'),
    { name: 'action', type: 'string' },
    { name: 'reason', type: 'string' },
    nullable('probability', 'double'),
    { name: 'held', type: AMOUNTS },
    { name: 'spent', type: AMOUNTS },
    nullable('bid', 'string'),
    nullable('code', 'string'),
    nullable('limit', LIMIT),
  ],
};
const TYPE = avro.Type.forSchema(SCHEMA as avro.Schema, { wrapUnions: false });
const REJECTED = {
  round: null,
  action: 'void',
  reason: 'rejected',
  probability: null,
  held: {},
  spent: {},
  bid: null,
  limit: null,
};

export type EncodeDecision = (result: Result) => { key: string; value: Buffer };

function decisionOf(result: Result): { id: string; campaign: string; code: string | null } {
  if (!isRejection(result)) return { ...(result as Decision), code: null };
  const { campaign, id, code } = result;
  return { campaign: campaign.slice(0, NAME_LENGTH), id: id.slice(0, NAME_LENGTH), ...REJECTED, code };
}

export async function decisionEncoder(channel: Channel, registry: SchemaRegistry | null): Promise<EncodeDecision> {
  const schemaId = channel.format === 'avro' ? await registry!.register(`${channel.topic}-value`, SCHEMA) : null;
  return (result) => {
    const decision = decisionOf(result);
    const value = schemaId === null ? Buffer.from(JSON.stringify(decision)) : framed(schemaId, TYPE.toBuffer(decision));
    return { key: decision.id, value };
  };
}

/** Version 2's commands as bytes, written out here so that no change to the product can alter the inputs. */
import { type Command as Command1, encode as encode1, HEADER, TYPES } from '../../rules-1/inputs/commands.ts';

export type Context = Record<string, string | number>;

export interface Command extends Command1 {
  context?: Context;
  taken?: string;
}

const HEADER_2 = Buffer.from('c30164f8befdc9cec203', 'hex');
const TYPES_2 = [...TYPES, 'upgrade', 'balance', 'checkpoint'];

/** Avro's long, for a value below 64. */
const small = (value: number): Buffer => Buffer.of(2 * value);
const text = (value: string): Buffer[] => [small(Buffer.byteLength(value)), Buffer.from(value)];

function contextValue(value: string | number): Buffer[] {
  if (typeof value === 'string') return [small(0), ...text(value)];
  const double = Buffer.alloc(8);
  double.writeDoubleLE(value);
  return [small(1), double];
}

function map(context: Context): Buffer[] {
  const items = Object.entries(context).map(([name, value]) => [...text(name), ...contextValue(value)]);
  return [...(items.length > 0 ? [small(items.length)] : []), ...items.flat(), small(0)];
}

/** Version 2 has more types than version 1, and two more fields at the end. Their texts must be under 64 bytes. */
export function encode({ context, taken, ...command }: Command): Buffer {
  return Buffer.concat([
    HEADER_2,
    small(TYPES_2.indexOf(command.type)),
    encode1({ ...command, type: 'open' }).subarray(HEADER.length + 1),
    ...(context ? [small(1), ...map(context)] : [small(0)]),
    ...(taken === undefined ? [small(0)] : [small(1), ...text(taken)]),
  ]);
}

export const UPGRADE = encode({ type: 'upgrade', campaign: '' });
export const CHECKPOINT = encode({ type: 'checkpoint', campaign: '' });

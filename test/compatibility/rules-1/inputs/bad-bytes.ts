/** Records that are no commands, or are too large to be read as one. */
import { encode, HEADER, type Run, type Script, type Sent } from './commands.ts';

const SETTINGS =
  '{"feedback":"upfront","maxReward":1,"resources":{"usd":{"budget":9,"maxCost":2}},"horizon":{"rounds":9}}';
const LARGEST = 262_144;

const EVERY_FIELD = encode({
  type: 'request',
  campaign: 'c',
  id: 'r',
  time: 1_700_000_000_000,
  settings: '{}',
  options: [{ action: 'a', reward: 0.5, cost: { usd: '1' }, mean: { reward: 0.5, cost: { usd: 1 } } }],
  actions: [{ action: 'a', maxCost: { usd: '1' } }],
  maxCost: { usd: '1' },
  reward: 0.5,
  cost: { usd: '1' },
  action: 'a',
  won: true,
  actor: 'me',
  note: 'é',
});

const raw = (label: string, ...parts: (Buffer | string)[]): Sent => ({
  label,
  command: Buffer.concat(parts.map((part) => (typeof part === 'string' ? Buffer.from(part, 'hex') : part))),
});

function* script(): Script {
  yield { command: { type: 'open', campaign: 'c', id: 'open', settings: SETTINGS } };
  yield raw('JSON', Buffer.from('{"type":"request","campaign":"c"}'));
  yield raw("a schema registry's framing", '0000000001', EVERY_FIELD.subarray(HEADER.length));
  yield raw("a decision's fingerprint", 'c30125aafe04eb189661', EVERY_FIELD.subarray(HEADER.length));
  yield raw('a byte left over', EVERY_FIELD, '00');
  for (let at = 0; at < EVERY_FIELD.length; at++) {
    const [before, after] = [EVERY_FIELD.subarray(0, at), EVERY_FIELD.subarray(at + 1)];
    yield raw(`cut to ${at} bytes`, before);
    for (const bytes of ['00', '01', '04', '14', '16', '7e', 'ff', 'feffffff0f', 'ffffffffffffffffff01']) {
      yield raw(`byte ${at} is ${bytes}`, before, bytes, after);
    }
  }
  const adjust = { type: 'adjust', campaign: 'c', id: 'j' };
  yield { label: 'a map with __proto__', command: { ...adjust, cost: { ['__proto__']: '1' } } };
  yield raw('a map in a block with its size', HEADER, '080263026a', '000000000000', '02010c06757364023100', '00000000');
  yield { label: 'says it is malformed', command: { type: 'malformed', campaign: 'c', id: 'm' } };
  yield { label: 'says why it is malformed', command: { type: 'malformed', campaign: 'c', note: 'n'.repeat(2500) } };

  const overhead = encode({ ...adjust, note: 'n'.repeat(200_000) }).length - 200_000;
  for (const size of [LARGEST, LARGEST + 1]) {
    yield { label: `${size} bytes`, command: { ...adjust, note: 'n'.repeat(size - overhead) } };
  }
  for (const length of [300, 2000, 2100]) {
    const command = { ...adjust, id: 'i'.repeat(length), note: 'n'.repeat(LARGEST) };
    yield { label: `too large, with an id of ${length}`, command };
    yield raw(`cut short, with an id of ${length}`, encode(command).subarray(0, 5000));
  }
  yield raw('too large, and junk', Buffer.alloc(LARGEST + 1, 7));
}

export const BAD_BYTES: Run = { name: 'bad-bytes', script };

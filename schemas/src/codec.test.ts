import avro from 'avsc';
import { describe, expect, it } from 'vitest';
import { FILES } from './generated.ts';
import { HEADER_BYTES } from './headers.ts';
import {
  CHECKPOINT,
  command,
  commandCodec,
  decisionCodec,
  digestedBytes,
  peekCommand,
  postingFrames,
  schemaOf,
  Tap,
} from './index.ts';
import { recordsOf } from './inline.ts';

const posting = (note) => ({
  campaign: 'c',
  time: 1_780_000_000_000,
  entries: [{ type: 'SpendAdjusted', id: 'a', amounts: [-(2 ** 52 - 1), 2 ** 52 - 1], actor: null, note }],
});
const start = () => ({ sequence: 0, checksum: 0 });

describe('a command', () => {
  it.each(['', 'r1', 'x'.repeat(13), 'x'.repeat(70), 'żółć 💸', 'é'.repeat(100_000)])(
    'is plain Avro behind its header (%#)',
    (id) => {
      const sent = command('outcome', 'c', {
        id,
        time: 1_780_000_000_123,
        cost: { usd: '0.07' },
        reward: 0.25,
        won: false,
      });
      const bytes = commandCodec.encode(sent);
      expect(bytes.toString('hex', HEADER_BYTES)).toBe(
        avro.Type.forSchema(schemaOf('Command', 1)).toBuffer(sent).toString('hex'),
      );
      expect({ ...commandCodec.decode(bytes) }).toEqual(sent);
    },
  );

  it('is not overwritten by the ones encoded after it', () => {
    const encoded = Array.from({ length: 20_000 }, (_, index) =>
      commandCodec.encode(command('request', 'c', { id: `${index}` })),
    );
    expect(encoded.findIndex((bytes, index) => commandCodec.decode(bytes).id !== `${index}`)).toBe(-1);
  });

  it('says what is wrong with bytes that are not one, and still gives up its id', () => {
    const bytes = commandCodec.encode(command('request', 'c', { id: 'r1' }));
    expect(() => commandCodec.decode(Buffer.from('{}'))).toThrow('not in Avro single-object encoding');
    expect(() => commandCodec.decode(Buffer.from(bytes).fill(7, 2, 10))).toThrow(
      'if a newer one wrote it, upgrade Paceline',
    );
    expect(() => commandCodec.decode(Buffer.concat([bytes, Buffer.of(0)]))).toThrow('has bytes left over');
    expect(() => commandCodec.decode(bytes.subarray(0, -2))).toThrow('is cut short');
    expect(peekCommand(bytes.subarray(0, -2))).toMatchObject({ type: 'request', campaign: 'c', id: 'r1' });
  });
});

describe('versions', () => {
  it('write a command in the oldest schema that holds it', () => {
    const versionOf = (each) => commandCodec.headers.versionOf(commandCodec.encode(each));
    expect([versionOf(command('pause', 'c')), versionOf(CHECKPOINT)]).toEqual([1, 2]);
  });

  it('leave out of an older record what it lacks, and read that back as its default', () => {
    const answer = {
      campaign: 'c',
      id: 'r',
      command: 'pause',
      round: null,
      action: 'void',
      reason: 'accepted',
      probability: 1,
    };
    const decision = { ...answer, held: {}, spent: {}, bid: null, code: null, detail: null, offset: 3, rules: 2 };
    for (const version of [1, 2]) {
      const bytes = decisionCodec.encode(decision, version);
      const plain = avro.Type.forSchema(schemaOf('Decision', version)).toBuffer(decision);
      expect(bytes.toString('hex', HEADER_BYTES)).toBe(plain.toString('hex'));
      expect({ ...decisionCodec.decode(bytes) }).toEqual({
        ...decision,
        rules: version === 1 ? null : 2,
        balance: null,
        limit: null,
        lease: null,
      });
    }
  });

  it('give a default to every field that a record gains', () => {
    const [before, after] = [recordsOf(FILES, 1), recordsOf(FILES, FILES.length)];
    const gained = [...before.values()]
      .filter(({ name }) => !/(Frame|Envelope)$/.test(name))
      .flatMap(({ name, fields }) =>
        after.get(name).fields.filter((field) => !fields.some((old) => old.name === field.name)),
      );
    expect(gained.length).toBeGreaterThan(0);
    expect(gained.filter((field) => !('default' in field))).toEqual([]);
  });
});

describe('frames', () => {
  const outgoing = ['a', 'b'.repeat(150_000), 'c'.repeat(700_000), 'd'].map((note, offset) => ({
    offset,
    asked: 2,
    event: posting(note),
  }));
  const decodeAll = (frames) => frames.flatMap((frame) => postingFrames.decode(frame).envelopes);

  const framesOf = (link, some) => postingFrames.write(4, link, some).map(({ value }) => value);

  const rejection = (detail, cost = null) => ({
    ...posting(''),
    entries: [{ type: 'CommandRejected', id: 'r', command: 'outcome', code: 'conflict', detail, cost }],
  });

  it('follow their schema, and so do marks', () => {
    const read = (frame) => avro.Type.forSchema(schemaOf('PostingFrame', 3)).fromBuffer(frame.subarray(HEADER_BYTES));
    const link = { sequence: 7, checksum: 1 };
    const follows = { stretch: 4, first: 7, previous: Buffer.of(1, 0, 0, 0) };
    expect(read(postingFrames.mark({ number: 4, engine: 'e' }, link))).toMatchObject({
      ...follows,
      engine: 'e',
      envelopes: [],
    });
    const frame = read(framesOf(link, [{ offset: 5, asked: 2, event: rejection('why') }])[0]);
    expect(frame).toMatchObject({ ...follows, engine: null, envelopes: [{ offset: 5, asked: 2 }] });
    expect(Object.values(frame.envelopes[0].event.entries[0])).toMatchObject([{ code: 'conflict', detail: 'why' }]);
  });

  it("leave a rejection's words out of the digest, but not its cost", () => {
    const digested = (...parts) =>
      digestedBytes(decodeAll(framesOf(start(), [{ offset: 0, asked: 2, event: rejection(...parts) }]))[0]);
    expect(digested('why')).toEqual(digested('in other words'));
    expect(digested('why', '{"usd":"1"}')).not.toEqual(digested('why', '{"usd":"2"}'));
  });

  it('are refused with advice if they are from a newer release', () => {
    const [frame] = framesOf(start(), outgoing.slice(0, 1));
    expect(() => postingFrames.decode(Buffer.from(frame).fill(6, 2, 3))).toThrow('upgrade Paceline');
  });

  it('are cut by size, and chain the same however they are cut', () => {
    const together = framesOf(start(), outgoing);
    const link = start();
    const apart = outgoing.flatMap((each) => framesOf(link, [each]));
    const chainOf = (frames) => decodeAll(frames).map(({ sequence, checksum }) => [sequence, checksum]);
    expect([together.length, apart.length]).toEqual([3, 4]);
    expect(chainOf(together)).toEqual(chainOf(apart));
    expect(decodeAll(together)).toMatchObject(outgoing);
  });
});

it('documents every record and field', () => {
  const undocumented = [];
  JSON.stringify(FILES, (_, node) => {
    if (node?.type === 'record') undocumented.push(...[node, ...node.fields].filter(({ doc }) => !doc));
    return node;
  });
  expect(undocumented).toEqual([]);
});

it('writes and reads longs as avsc does', () => {
  const long = avro.Type.forSchema('long');
  const edges = [0, 63, 64, 2 ** 27, 2 ** 28, 2 ** 30, 2 ** 31, 2 ** 34, 1_780_000_000_123, 2 ** 52 - 2];
  for (const value of edges.flatMap((edge) => [edge - 1, edge, edge + 1, -edge - 1])) {
    const tap = new Tap(Buffer.alloc(10));
    tap.writeLong(value);
    expect([tap.buf.subarray(0, tap.pos), new Tap(tap.buf).readLong()]).toEqual([long.toBuffer(value), value]);
  }
});

/** Two versions of the rules in one partition's log. */
import { Loop } from '@paceline/engine';
import { command, commandCodec, UPGRADE } from '@paceline/schemas';
import { describe, expect, it } from 'vitest';
import { digestsOf, envelopesOf } from '../support/digests.ts';
import { randomFrom } from '../support/random.ts';
import { trafficOf } from '../support/traffic.ts';

const FILE = {
  feedback: 'upfront',
  maxReward: 1,
  resources: { usd: { budget: 9, maxCost: 3 } },
  horizon: { rounds: 9 },
};
const open = (id, keys = {}) => command('open', id, { id: 'open', settings: JSON.stringify({ ...FILE, ...keys }) });

function partition(...first) {
  const loop = new Loop();
  const send = (each, version?) => loop.feed(commandCodec.encode(each, version), each.time);
  first.forEach((each) => send(each));
  return { loop, send };
}

describe('before its upgrade, a partition', () => {
  it('opens campaigns under rules 1, and refuses rules 2', () => {
    const { send } = partition();
    expect(send(open('a')).posting.entries[0].settings.rules).toBe(1);
    expect(send(open('b', { rules: 2 })).answer).toMatchObject({
      code: 'bad-settings',
      detail: 'rules: is newer than this release knows (1): upgrade Paceline',
    });
  });

  it.each([
    ['a command', open('a')],
    ['a command past the size limit', command('pause', 'a', { id: 'p', note: 'x'.repeat(300_000) })],
    ['an upgrade that names a campaign', { ...UPGRADE, campaign: 'a' }],
    ['an upgrade with a cost', { ...UPGRADE, cost: {} }],
  ])('takes %s of version 2 as it takes any unknown fingerprint', (_, each) => {
    const bytes = commandCodec.encode(each, 2);
    const { loop } = partition();
    const fingerprint = bytes.toString('hex', 2, 10);
    const unknown = JSON.stringify(loop.feed(Buffer.from(bytes).fill(7, 2, 10)));
    expect(JSON.stringify(loop.feed(bytes))).toBe(unknown.replaceAll('07'.repeat(8), fingerprint));
    expect(loop.primal.version).toBe(1);
  });
});

describe('after its upgrade, a partition', () => {
  it('opens campaigns under rules 2 unless they ask for 1, and refuses rules 3', () => {
    const { send } = partition(UPGRADE);
    const answers = [open('a'), open('b', { rules: 1 }), open('c', { rules: 3 })].map((each) => send(each).answer);
    expect(answers.map(({ rules, detail }) => detail ?? rules)).toEqual([
      2,
      1,
      'rules: is newer than this release knows (2): upgrade Paceline',
    ]);
  });

  it('takes commands of both versions, and a second upgrade changes nothing', () => {
    const { send } = partition(UPGRADE);
    expect(send(UPGRADE)).toMatchObject({ posting: { entries: [] }, answer: null });
    expect(send({ ...UPGRADE, id: 'u' }).answer).toMatchObject({ command: 'upgrade', reason: 'accepted', rules: 2 });
    expect([1, 2].map((version) => send(open('a'), version).answer.reason)).toEqual(['accepted', 'accepted']);
    expect(send({ ...UPGRADE, campaign: 'a' }).answer.code).toBe('unexpected-field');
  });

  it('advises an upgrade for a command from a newer release', () => {
    const { answer } = partition(UPGRADE).loop.feed(Buffer.from(commandCodec.encode(open('a'))).fill(7, 2, 10));
    expect(answer).toMatchObject({
      code: 'malformed',
      detail: expect.stringMatching(/upgrade Paceline.*topics upgrade/),
    });
  });
});

describe.each([1, 2, 3, 4, 5, 6])('a campaign of random traffic, seed %i,', (seed) => {
  const [opening, ...rest] = trafficOf(randomFrom(seed, 'versions'), 'c', 300);
  const late = rest.findLast(({ type }) => type === 'request').time + 86_400_000;
  const ending = [
    command('close', 'c', { id: 'end' }),
    command('tick', 'c', { time: late }),
    command('pause', 'c', { id: 'p' }),
  ];
  const withRules = (rules) => ({ ...opening, settings: JSON.stringify({ ...JSON.parse(opening.settings), rules }) });
  const postingsOf = (commands) => {
    const { send } = partition();
    return commands.map((each) => send(each).posting).filter(({ campaign }) => campaign === 'c');
  };
  const digestOf = (commands) => digestsOf(envelopesOf(postingsOf(commands))).c;

  it('keeps its digest wherever an upgrade falls, even after it has retired', () => {
    const commands = [opening, ...rest, ...ending];
    const digests = [1, 150, commands.length - 1].map((at) => digestOf(commands.toSpliced(at, 0, UPGRADE)));
    expect(digests).toEqual(Array(3).fill(digestOf(commands)));
  });

  it('has the same digest with rules 1 on either version', () => {
    const commands = [withRules(1), ...rest, ...ending];
    expect(digestOf([UPGRADE, ...commands])).toBe(digestOf(commands));
  });

  it("has a digest that its rejections' words are part of under rules 1 only", () => {
    const reword = (posting) => ({
      ...posting,
      entries: posting.entries.map((entry) => (entry.type === 'CommandRejected' ? { ...entry, detail: 'no' } : entry)),
    });
    const minds = [1, 2].map((rules) => {
      const postings = postingsOf([UPGRADE, withRules(rules), ...rest, ...ending]);
      return digestsOf(envelopesOf(postings)).c !== digestsOf(envelopesOf(postings.map(reword))).c;
    });
    expect(minds).toEqual([true, false]);
  });
});

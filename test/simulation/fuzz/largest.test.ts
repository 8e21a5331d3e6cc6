/** A byte that is not UTF-8 is read as a character of three bytes, so these commands grow the most on their way. */
import { LIMITS } from '@paceline/campaign';
import { command, commandCodec } from '@paceline/schemas';
import { describe, expect, it } from 'vitest';
import { checkRecordSizes, ringRun } from './ring-run.ts';

checkRecordSizes();

const invalid = (length: number) => '~'.repeat(length);
/** Each ~ in a text becomes a byte that no UTF-8 has. */
const encode = (each) =>
  Buffer.from(
    commandCodec
      .encode(each)
      .toString('latin1')
      .replace(/~{20,}/g, (run) => '\xff'.repeat(run.length)),
    'latin1',
  );

const HUGE = invalid(200_000);
const NOTE = invalid(LIMITS.noteLength);
const RESOURCES = [...'abcdefghijklmnopqrstuvwxyzABCDEF'];
const ACTIONS = Array.from({ length: LIMITS.options }, (_, index) => `${index}`.padStart(LIMITS.nameLength, '~'));

function opening(feedback: string, keys = {}) {
  const resources = Object.fromEntries(RESOURCES.map((name) => [name, { budget: 4, maxCost: 4, decimals: 15 }]));
  const settings = JSON.stringify({ feedback, maxReward: 1, resources, horizon: { rounds: 100 }, lag: 0, ...keys });
  return command('open', 'c', { id: 'open', settings, actor: NOTE, note: NOTE });
}

/** As many options, with as many costs, as a command has room for. */
function fullest(type) {
  const withCosts = (count: number) =>
    command(type, 'c', {
      id: 'r',
      options: ACTIONS.map((action, index) => {
        const names = RESOURCES.slice(0, Math.floor((count + index) / ACTIONS.length));
        return {
          action,
          reward: 1,
          cost: Object.fromEntries(names.map((name) => [name, '4'])),
          mean: { reward: 1, cost: {} },
        };
      }),
    });
  let count = RESOURCES.length * ACTIONS.length;
  while (encode(withCosts(count)).length > LIMITS.commandBytes)
    count -= Math.ceil((encode(withCosts(count)).length - LIMITS.commandBytes) / 4);
  return withCosts(count);
}

describe('every record fits a broker, given', () => {
  const answersTo = async (...commands) => (await ringRun(commands.map(encode))).answers;
  const verdictsOn = async (...commands) => (await answersTo(...commands)).map(({ code }) => code ?? 'accepted');

  it('a tick with a huge campaign name', async () => {
    expect(await answersTo(command('tick', HUGE, { id: 't' }))).toMatchObject([
      { campaign: '\ufffd'.repeat(2 * LIMITS.nameLength), id: 't', reason: 'accepted' },
    ]);
  });

  it('a huge text in any field of any command', async () => {
    const texts = ['campaign', 'id', 'settings', 'action', 'actor', 'note'].map((field) => ({ [field]: HUGE }));
    const nested = [{ [HUGE]: '1' }, { a: HUGE }].flatMap((cost) => [
      { cost },
      { maxCost: cost },
      { options: [{ action: 'x', reward: 1, cost, mean: null }] },
      { actions: [{ action: 'x', maxCost: cost }] },
    ]);
    const settings = [{ [HUGE]: 1 }, { plan: HUGE }, { actions: [HUGE] }, { resources: { [HUGE]: {} } }];
    const fields = [...texts, ...nested, ...settings.map((each) => ({ settings: JSON.stringify(each) }))];
    const types = ['open', 'request', 'outcome', 'adjust', 'revise', 'pause', 'resume', 'close', 'tick', 'upgrade'];
    const commands = types.flatMap((type) =>
      fields.map((each) => ({ ...command(type, type === 'upgrade' ? '' : 'c', { id: 'x' }), ...each })),
    );
    expect(await answersTo(opening('bandit', { actions: ['x'] }), ...commands)).toHaveLength(1 + commands.length);
  });

  it('the fullest request', async () => {
    expect(await verdictsOn(opening('upfront'), fullest('request'))).toEqual(['accepted', 'accepted']);
  });

  it('the fullest opening, and the fullest outcome', async () => {
    const commands = [opening('full', { actions: ACTIONS.slice(0, 700) }), command('request', 'c', { id: 'r' })];
    const outcome = fullest('outcome');
    const revision = command('revise', 'c', { id: 'more', settings: JSON.stringify({ actions: ACTIONS.slice(700) }) });
    expect(await verdictsOn(commands[0], revision, commands[1], outcome)).toEqual(['accepted', 'accepted', 'accepted']);
  });
});

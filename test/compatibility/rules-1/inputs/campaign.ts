/** The life of one campaign as a script: its open, its traffic, its operator's changes, its close and retirement. */
import type { Answer, Command, Script, Sent } from './commands.ts';
import { type Course, drawOptions, type Market, outcomesFor, requestFor } from './market.ts';
import { Random } from './random.ts';

export const HOUR_MS = 3_600_000;
/** Noon in New York on the day before its clocks went forward in 2024. A past date, whose rules are settled. */
export const START_MS = 1_710_003_600_000;

type Fields = Partial<Command>;

export interface Life {
  name: string;
  settings: Record<string, unknown>;
  market: Market;
  requests: number;
  /** The time from one request to the next. */
  gapMs: (progress: number, random: Random) => number;
  /** Times are rounded down to a multiple of this. With 0, commands have none. */
  tickMs: number;
  /** How many requests pass before an outcome comes. */
  delay: (progress: number, random: Random, outcome: Fields) => number;
  /** The chance that an outcome never comes. */
  missing: Course<number>;
  /** The chance, at each request, of a repeated, late or wrong command. */
  mistakes: number;
  /** Control commands, each with the progress at which it is sent. */
  changes: [progress: number, command: Fields][];
}

function mistake(random: Random, round: number, recent: Command[], resource: string): Fields {
  const id = `r${Math.max(1, round - random.below(random.pick([3, 30, 600])))}`;
  const earlier = random.pick(recent);
  return random.pick<Fields>([
    earlier,
    earlier,
    { ...earlier, id },
    { type: 'tick' },
    { type: 'tick', id: `t${round}` },
    { type: 'outcome', id, cost: { [resource]: random.pick(['0', '0.5', '9', '-1', 'much']) } },
    { type: 'outcome', id, reward: random.pick([0, 0.25, -1]) },
    { type: 'outcome', id, action: 'a0', won: false },
    { type: 'outcome', id: 'nobody', reward: 0 },
    { type: 'request', id: `x${round}`, cost: {} },
    { type: 'adjust', id: `j${round}`, cost: { [resource]: random.pick(['0.75', '-0.5', '-99999']) } },
  ]);
}

export function* live(life: Life): Script {
  const { name: campaign, market, requests, tickMs } = life;
  const random = new Random(campaign);
  const due = new Map<number, Fields[]>();
  const recent: Command[] = [];
  let now = START_MS;

  /** Each clock is given a wrong time on the side that it must ignore. */
  function sent(fields: Fields): Sent {
    const time = tickMs === 0 ? undefined : Math.floor(now / tickMs) * tickMs;
    const command = { type: 'outcome', campaign, time, ...fields };
    recent.push(command);
    if (recent.length > 40) recent.shift();
    if (life.settings.clock === 'event') return { command, appendedAt: START_MS };
    return { command: { ...command, time: 1 }, appendedAt: time };
  }

  yield sent({ type: 'open', id: 'open', settings: JSON.stringify(life.settings) });
  for (let round = 1; round <= requests; round++) {
    const progress = round / requests;
    now += life.gapMs(progress, random);
    for (const [index, [at, change]] of life.changes.entries()) {
      if (Math.ceil(at * requests) === round) yield sent({ id: `c${index}`, actor: 'ops', ...change });
    }
    const id = `r${round}`;
    const options = drawOptions(market, random, progress);
    const answer = yield sent({ type: 'request', id, ...requestFor(market, random, progress, options) });
    for (const outcome of outcomesFor(market, random, options, answer as Answer)) {
      if (random.chance(life.missing(progress))) continue;
      const at = round + life.delay(progress, random, outcome);
      due.set(at, [...(due.get(at) ?? []), { id, ...outcome }]);
    }
    for (const outcome of due.get(round) ?? []) yield sent(outcome);
    due.delete(round);
    if (random.chance(life.mistakes)) yield sent(mistake(random, round, recent, market.resources[0]));
  }

  const lastRequest = requestFor(market, random, 1, drawOptions(market, random, 1));
  yield sent({ type: 'close', id: 'close', note: 'done' });
  yield sent({ type: 'request', id: 'after', ...lastRequest });
  for (const outcome of [...due.values()].flat().slice(0, 20)) yield sent(outcome);
  for (const hours of [0.1, 1, 10, 100]) {
    now += hours * HOUR_MS;
    yield sent({ type: 'tick' });
  }
  yield sent({ type: 'open', id: 'open', settings: JSON.stringify(life.settings) });
  yield sent({ type: 'request', id: 'retired', ...lastRequest });
}

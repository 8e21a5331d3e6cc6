/** A day of traffic whose costs are reported late, and never if they are zero. It counts the money really paid. */
import { Dual, LEARNERS, Loop } from '@paceline/engine';
import { type Command, command, type Feedback, type RoundDecided } from '@paceline/schemas';
import { campaignOf, DAY, HOUR, MIDNIGHT } from './worlds.ts';

export interface Offered {
  action: string;
  reward: number;
  cost: number;
}

export interface Day {
  feedback: Feedback;
  rounds: Offered[][];
  budget: number;
  maxCost: number;
  /** When the cost of a request that was made at a time is reported. Both are milliseconds into the day. */
  arrives(time: number): number;
  /** A bandit's reward is reported at once, apart from its cost. */
  promptRewards?: boolean;
  auction?: 'first-price';
  rememberFor?: string;
}

export interface Bill {
  reward: number;
  /** As a share of the budget. */
  paid: number;
  /** Each hour's spend, as a multiple of its plan. */
  hours: number[];
}

function outcomeOf(feedback: Feedback, options: Offered[], { action, reward, cost }: Offered): Partial<Command> {
  const paid = { cash: String(cost) };
  if (feedback === 'auction') return { cost: paid };
  if (feedback === 'bandit') return { action, reward, cost: paid };
  return { cost: paid, options: options.map((each) => ({ ...each, cost: { cash: String(each.cost) }, mean: null })) };
}

/** The dual is restarted from its saved state every hour. */
export function runDay({ feedback, rounds, budget, maxCost, arrives, promptRewards, auction, ...keys }: Day): Bill {
  const loop = new Loop();
  const send = (type: Command['type'], fields: Partial<Command>) => loop.send(command(type, 'c', fields)).posting;
  const horizon = { ...DAY, expectedRounds: rounds.length };
  const document = campaignOf(rounds, { feedback, budget, maxCost, horizon, onTimeout: 'release', auction, ...keys });
  send('open', { id: 'open', time: MIDNIGHT, settings: JSON.stringify(document) });
  const gapMs = (24 * HOUR) / rounds.length;
  const due: Partial<Command>[][] = [];
  const bill: Bill = { reward: 0, paid: 0, hours: new Array<number>(24).fill(0) };
  rounds.forEach((options, index) => {
    const [id, elapsed] = [`r${index}`, Math.floor(index * gapMs)];
    const time = MIDNIGHT + elapsed;
    if (elapsed % HOUR === 0) Object.assign(loop, { dual: new Dual(LEARNERS, structuredClone(loop.dual.save())) });
    for (const outcome of due[index] ?? []) send('outcome', { ...outcome, time });
    const { entries } = send('request', { id, time, reward: feedback === 'auction' ? options[0].reward : null });
    const { granted, choice, amounts } = entries.find(({ type }) => type === 'RoundDecided') as RoundDecided;
    const option = options.find(({ action }) => action === choice.candidates[granted]?.action);
    if (!option || (feedback === 'auction' && amounts[0] <= option.cost)) return;
    const taken = auction ? { ...option, cost: amounts[0] } : option;
    bill.reward += taken.reward;
    bill.paid += taken.cost / budget;
    bill.hours[Math.floor(elapsed / HOUR)] += (24 * taken.cost) / budget;
    if (promptRewards) send('outcome', { id, time, reward: taken.reward });
    const at = Math.max(index + 1, Math.ceil(arrives(elapsed) / gapMs));
    if (taken.cost > 0 && at < rounds.length) (due[at] ??= []).push({ id, ...outcomeOf(feedback, options, taken) });
  });
  return bill;
}

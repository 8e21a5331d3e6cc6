/** A client that uses what version 2 added. It takes the traffic of a sketch, and says more in each command. */
import type { Answer, Option, Script } from '../../rules-1/inputs/commands.ts';
import { amount } from '../../rules-1/inputs/market.ts';
import { Random } from '../../rules-1/inputs/random.ts';
import { runOf, type Sketch } from '../../rules-1/inputs/sketch.ts';
import { type Command, type Context, encode } from './commands.ts';

const TEAMS = ['search', 'search', 'search', 'ads', 'ads', 'mail'];
const ACTIONS = ['a0', 'a1', 'a2'];

/** One user in twenty is new, and `noise` predicts nothing. */
function drawContext(random: Random): Context {
  const user = random.chance(0.05) ? `new${random.below(1e6)}` : `u${random.below(40)}`;
  const size = random.chance(0.05) ? {} : { size: Math.floor(300 * random.factor(0.95)) };
  return { team: random.pick(TEAMS), user, ...size, noise: random.next() };
}

const worthIn = ({ team }: Context, action: number): number =>
  team === 'ads' ? 1.8 - 0.6 * action : team === 'mail' ? 0.4 : 1;
const dearnessIn = ({ size = 300 }: Context): number => Math.min(2, 0.5 + Number(size) / 600);

/** They flatter the later actions, and leave out most of the noise. */
function estimatesFor(context: Context, random: Random): Option[] {
  return ACTIONS.map((action, index) => ({
    action,
    reward: (0.7 + 0.5 * index) * worthIn(context, index) * random.factor(0.2),
    cost: { usd: amount((0.3 + 0.3 * index) * dearnessIn(context) * random.factor(0.2)) },
  }));
}

/** Estimated feedback is a sketch of bandit feedback whose settings say otherwise. */
export function* withContext(campaign: string, sketch: Sketch): Script {
  const { feedback = sketch.feedback, auction } = sketch.settings ?? {};
  const random = new Random(`client of ${campaign}`);
  const [additions, bids] = [new Map<string, Partial<Command>>(), new Map<string, string | null>()];
  let context = drawContext(random);
  const traffic = runOf(campaign, {
    ...sketch,
    worth: (progress, action) => (sketch.worth?.(progress, action) ?? 1) * worthIn(context, action),
    dearness: (progress) => (sketch.dearness?.(progress) ?? 1) * dearnessIn(context),
  }).script();

  function additionsTo({ type, id, cost }: Command): Partial<Command> {
    if (type === 'adjust') return { context: random.pick([undefined, { team: 'ads' }, { action: 'a1' }]) };
    if (type === 'request') {
      const estimates = feedback === 'estimated' && { options: estimatesFor(context, random), actions: undefined };
      const added = { context, ...estimates };
      context = drawContext(random);
      return added;
    }
    if (type !== 'outcome' || !cost) return {};
    if (auction === 'first-price')
      return random.pick([{ cost: { usd: bids.get(id!) ?? '1' } }, { cost: undefined, won: true }]);
    return feedback !== 'auction' && random.chance(0.03) ? { taken: random.pick(ACTIONS), action: undefined } : {};
  }

  let answer: Answer | null = null;
  for (let next = traffic.next(); !next.done; next = traffic.next(answer)) {
    const { command, appendedAt } = next.value as { command: Command; appendedAt?: number };
    // A repeat stays a repeat.
    const key = `${command.type} ${command.id} ${Boolean(command.cost)}`;
    if (!additions.has(key)) additions.set(key, additionsTo(command));
    answer = yield { command: encode({ ...command, ...additions.get(key) }), appendedAt };
    if (answer?.bid) bids.set(command.id!, answer.bid);
    if (random.chance(0.02)) yield { command: encode({ type: 'balance', campaign, id: 'b', context }), appendedAt };
  }
}

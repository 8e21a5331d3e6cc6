/** One run of a campaign through the real steps, in one world. It sends what a replay of that world's log would. */
import { type CampaignDocument, formatUnits, resolveSettings, traitsOf } from '@paceline/campaign';
import { addAmounts, foldPosting, Loop, openFold } from '@paceline/engine';
import { InputError } from '@paceline/messages';
import {
  type Command,
  command,
  type Option,
  type Posting,
  type RoundDecided,
  type Settings,
  type StatedOption,
} from '@paceline/schemas';
import { type Tallied, TargetTally } from '../target-tally.ts';
import type { History } from './history.ts';
import type { Doubts, World } from './model.ts';

const REPORT_EVERY = 8_192;

export interface Run {
  reward: number;
  /** In units, over all the periods. */
  spent: number[];
  /** The rounds that came before the horizon or after it. */
  outside: number;
  doubts: Doubts;
  tallied: Tallied;
}

function stated(options: Option[], { resources }: Settings): StatedOption[] {
  return options.map(({ action, reward, cost: units }) => {
    const cost: Record<string, string> = {};
    resources.forEach(({ name, decimals }, i) => (cost[name] = formatUnits(units[i]!, decimals)));
    return { action, reward, cost, mean: null };
  });
}

function describeRound(request: Command, options: Option[], settings: Settings): void {
  const { request: kind } = traitsOf(settings);
  if (kind === 'options') request.options = stated(options, settings);
  else if (kind === 'value') request.reward = options[0]!.reward;
  else if (options.length < settings.actions.length)
    request.actions = options.map(({ action }) => ({ action, maxCost: {} }));
}

/** `onRounds` is told how many more rounds have run. */
export function runIn(
  world: World,
  history: History,
  document: CampaignDocument,
  onRounds: (count: number) => void,
): Run {
  const settings = resolveSettings(document);
  const [loop, campaign] = [new Loop(), openFold(settings, null)];
  const tally = new TargetTally(campaign);
  const { holds, bids } = traitsOf(settings);
  const spent = settings.resources.map(() => 0);
  const endPeriod = (): void => addAmounts(spent, campaign.totals.spent);
  const inUse = (options: Option[]): Option[] =>
    bids || settings.retired.length === 0
      ? options
      : options.filter(({ action }) => !settings.retired.includes(action));

  function send(sent: Command): Posting['entries'] {
    const { posting } = loop.send(sent);
    foldPosting(campaign, posting, endPeriod);
    tally.add(posting);
    const [first] = posting.entries;
    if (first?.type === 'CommandRejected')
      throw new InputError(`${first.command} ${first.id} was rejected: ${first.detail}`);
    return posting.entries;
  }

  let outside = 0;
  send(command('open', settings.id, { id: 'open', settings: JSON.stringify(document) }));
  for (let round = 0; round < history.rounds; round++) {
    const [id, logged, known] = [`r${round + 1}`, history.times.values[round]!, world.before(round)];
    const time = Number.isNaN(logged) ? null : logged;
    const request = command('request', settings.id, { id, time, context: history.contextAt(round) });
    if (known) describeRound(request, inUse(known), settings);
    const decided = send(request).find(({ type }) => type === 'RoundDecided') as RoundDecided;
    if (decided.reason === 'not_started' || decided.reason === 'ended') outside++;
    const shown = holds ? inUse(world.after(round, decided)) : [];
    if (shown.length > 0) send(command('outcome', settings.id, { id, time, options: stated(shown, settings) }));
    if ((round + 1) % REPORT_EVERY === 0) onRounds(REPORT_EVERY);
  }
  onRounds(history.rounds % REPORT_EVERY);
  endPeriod();
  return { reward: campaign.totals.reward, spent, outside, doubts: world.doubts, tallied: tally.finish() };
}

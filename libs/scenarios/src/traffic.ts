/** A scenario as a campaign's traffic, or as an option log. */
import { type CampaignDocument, formatUnits, lengthOf, resolveSettings, traitsOf } from '@paceline/campaign';
import { type Command, command, type Settings, type StatedOption } from '@paceline/schemas';
import { scenarioCampaign, scenarioRounds, type Simulation } from './catalogue.ts';
import { DECIMALS, type DrawnOption, UNITS } from './scenario.ts';

const BATCH = 512;

function resourcesOf(simulation: Simulation): string[] {
  return Object.keys(scenarioCampaign(simulation).resources);
}

function stated({ action, reward, cost, mean }: DrawnOption, resources: readonly string[]): StatedOption {
  const option = { action, reward, cost: {}, mean: { reward: mean.reward, cost: {} } } as StatedOption;
  resources.forEach((name, index) => {
    option.cost[name] = formatUnits(cost[index]!, DECIMALS);
    option.mean!.cost[name] = mean.cost[index]! / UNITS;
  });
  return option;
}

/** Over a clock, the rounds are spread evenly in time. */
function timeOf({ horizon: { rounds, timeZone, edges } }: Settings, round: number): number | null {
  return timeZone === null ? null : edges[0]! + Math.floor(((round - 1) / rounds) * lengthOf({ edges }));
}

function commandsOf(settings: Settings, round: number, options: StatedOption[]): Command[] {
  const { id: campaign } = settings;
  const { request } = traitsOf(settings);
  const [id, time] = [String(round), timeOf(settings, round)];
  if (request === 'options') return [command('request', campaign, { id, time, options })];
  const reward = request === 'value' ? options[0]!.reward : null;
  return [command('request', campaign, { id, time, reward }), command('outcome', campaign, { id, time, options })];
}

/** The whole run in batches, from `open` to `close`. The campaign is the scenario's own, with any changes. */
export function* scenarioCommands(
  simulation: Simulation,
  campaign: CampaignDocument = scenarioCampaign(simulation),
): Generator<Command[]> {
  const settings = resolveSettings(campaign);
  const resources = resourcesOf(simulation);
  let batch = [
    command('open', settings.id, { id: 'open', time: timeOf(settings, 1), settings: JSON.stringify(campaign) }),
  ];
  let round = 0;
  for (const options of scenarioRounds(simulation)) {
    const offered = options.map((option) => stated(option, resources));
    batch.push(...commandsOf(settings, ++round, offered));
    if (batch.length < BATCH) continue;
    yield batch;
    batch = [];
  }
  yield [...batch, command('close', settings.id, { id: 'close', time: timeOf(settings, round) })];
}

/** The same rounds as CSV text, in pieces. An option log has no place for the true means. */
export function* scenarioLog(simulation: Simulation, settings: Settings): Generator<string> {
  const timed = settings.horizon.timeZone !== null;
  yield `round,${timed ? 'time,' : ''}action,reward,${resourcesOf(simulation).join()}\n`;
  let round = 0;
  for (const options of scenarioRounds(simulation)) {
    const time = timeOf(settings, ++round);
    const start = time === null ? round : `${round},${new Date(time).toISOString()}`;
    const rows = options.map(({ action, reward, cost }) => {
      const amounts = cost.map((units) => formatUnits(units, DECIMALS));
      return `${start},${action},${reward},${amounts.join()}\n`;
    });
    yield rows.join('');
  }
}

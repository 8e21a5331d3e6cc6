/** Generated traffic: campaigns of every scenario, with their commands interleaved. */
import { scenarioCampaign, scenarioCommands, SCENARIOS } from '@paceline/scenarios';

export function campaignCommands(id, scenario, rounds, changes = {}, seed = 1) {
  const simulation = { scenario, rounds, seed };
  return [...scenarioCommands(simulation, { ...scenarioCampaign(simulation), id, ...changes })].flat();
}

/** Each campaign's commands are spread over the whole, so all are running at any moment. `limited` gives some periods and a cap. */
export function mixedTraffic(campaigns, rounds, limited = false) {
  const names = [...SCENARIOS.keys()];
  const placed = Array.from({ length: campaigns }, (_, i) => {
    const renewing = {
      horizon: { every: rounds / 4 },
      rollover: 'all',
      caps: { each: { by: 'action', max: rounds / 16, pace: true } },
    };
    const changes = [{}, {}, {}, limited ? renewing : {}, { preset: 'paper', lag: 40 }][i % 5];
    const commands = campaignCommands(`campaign-${i}`, names[i % names.length], rounds, changes, i + 1);
    return commands.map((command, index) => ({ command, at: index / commands.length }));
  });
  return placed
    .flat()
    .sort((a, b) => a.at - b.at)
    .map(({ command }) => command);
}

/** Campaigns with periods and a cap, which remember few requests. Their commands take turns. */
export function forgetfulTraffic(rounds) {
  const changes = { horizon: { every: 50 }, rememberCount: 100, lag: 10, caps: { each: { by: 'action', max: 30 } } };
  const streams = ['stationary', 'daily-cycle', 'first-price', 'posted-price'].map((scenario, at) =>
    campaignCommands(`c${at}`, scenario, rounds, changes, at + 1),
  );
  const placed = streams.flatMap((stream) => stream.map((each, index) => ({ each, at: index / stream.length })));
  return placed.sort((a, b) => a.at - b.at).map(({ each }) => each);
}

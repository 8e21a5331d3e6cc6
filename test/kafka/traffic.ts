/** Generated traffic: campaigns of every scenario, with their commands interleaved. */
import { scenarioCampaign, scenarioCommands, SCENARIOS } from '@paceline/scenarios';

export function campaignCommands(id, scenario, rounds, changes = {}, seed = 1) {
  const simulation = { scenario, rounds, seed };
  return [...scenarioCommands(simulation, { ...scenarioCampaign(simulation), id, ...changes })].flat();
}

/** Spreads each campaign's commands over the whole, so that all are running at any moment. */
function spread(streams) {
  const placed = streams.flatMap((stream) => stream.map((command, index) => ({ command, at: index / stream.length })));
  return placed.sort((a, b) => a.at - b.at).map(({ command }) => command);
}

/** `limited` gives some periods and a cap. */
export function mixedTraffic(campaigns, rounds, limited = false) {
  const names = [...SCENARIOS.keys()];
  const streams = Array.from({ length: campaigns }, (_, i) => {
    const renewing = {
      horizon: { every: rounds / 4 },
      rollover: 'all',
      caps: { each: { by: 'action', max: rounds / 16, pace: true } },
    };
    const changes = [{}, {}, {}, limited ? renewing : {}, { preset: 'paper', lag: 40 }][i % 5];
    return campaignCommands(`campaign-${i}`, names[i % names.length], rounds, changes, i + 1);
  });
  return spread(streams);
}

/** Campaigns with periods and a cap, which remember few requests. */
export function forgetfulTraffic(rounds) {
  const changes = { horizon: { every: 50 }, rememberCount: 100, lag: 10, caps: { each: { by: 'action', max: 30 } } };
  const streams = ['stationary', 'daily-cycle', 'first-price', 'posted-price'].map((scenario, at) =>
    campaignCommands(`c${at}`, scenario, rounds, changes, at + 1),
  );
  return spread(streams);
}

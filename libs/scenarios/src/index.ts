export { scenarioCampaign, scenarioRounds, SCENARIOS, type Simulation } from './catalogue.ts';
export { checkFit } from './check-fit.ts';
export { scenarioCommands, scenarioLog } from './traffic.ts';

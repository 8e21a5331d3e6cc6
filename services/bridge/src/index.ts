export { dryRun } from './dry-run.ts';
export { type BridgeOptions, runBridge } from './run.ts';

/** One broker and one scratch folder for all of test/kafka. */
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { missingForJars } from '../../infra/broker/jars.ts';
import { NoBrokerError, provideBroker } from '../../infra/broker/provide.ts';
import { builtCli } from './deployment.ts';

function skipLoudly(what, why) {
  if (process.env.CI) throw new Error(`${what} cannot run, and CI may not skip them: ${why}`);
  const rule = '!'.repeat(100);
  const notice = `\n${rule}\nSKIPPED: ${what}, because ${why}\n${rule}\n`;
  console.error(notice);
  process.once('exit', () => console.error(notice));
}

export default async function setup(project) {
  const broker = await provideBroker().catch((error) => {
    if (!(error instanceof NoBrokerError)) throw error;
    skipLoudly('the Kafka tests', error.message);
  });
  const missing = await missingForJars();
  if (broker && missing) skipLoudly('the tests that restart or secure a broker', `they need ${missing}`);

  const scratch = mkdtempSync(join(tmpdir(), 'paceline-kafka-tests-'));
  // Two test files would otherwise build it at once.
  builtCli(scratch);

  project.provide('brokers', broker?.brokers ?? '');
  project.provide('canStartBroker', !missing);
  project.provide('scratch', scratch);
  return async () => {
    await broker?.stop();
    rmSync(scratch, { recursive: true, force: true });
  };
}

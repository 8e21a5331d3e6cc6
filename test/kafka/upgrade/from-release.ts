/**
 * `npm run test:upgrade -- RELEASE_FOLDER`: a deployment of release 0.1.0 or 0.2.0 is upgraded under its own client's
 * traffic, as docs/reference/upgrading.md says. Its ledger is frozen through the upgrade, and then woken.
 */
import assert from 'node:assert/strict';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { provideBroker } from '../../../infra/broker/provide.ts';
import { Deployment, RING } from '../deployment.ts';
import { Callers, KINDS } from './callers.ts';
import { checkOutcome } from './outcome.ts';

const QUICK = { PACELINE_SESSION_TIMEOUT: '3' };
const dist = resolve(process.env.INIT_CWD ?? '', process.argv[2] ?? '', 'services/cli/dist');

async function upgrade(today: Deployment): Promise<void> {
  const released = today.with({ cliPath: join(dist, 'paceline.js') });
  await released.succeed(['topics', 'create', '--partitions', '4']);
  await today.connect();
  const old = await released.startAll(() => QUICK);
  const { connect } = await import(pathToFileURL(join(dist, 'index.js')).href);
  const client = await connect({ brokers: today.brokers, topicPrefix: today.prefix, timeoutMs: 120_000 });
  const callers = new Callers(today);
  await callers.open(client, 'before', KINDS);
  assert.match((await today.cli(['topics', 'upgrade'])).stderr, /still runs the primal, the ledger, the dual/);

  old.ledger.freeze();
  await Promise.all([old.primal.stop('SIGTERM'), old.dual.stop('SIGKILL'), old.audit.stop('SIGTERM')]);
  await today.until('the upgrade', async () => (await today.cli(['topics', 'upgrade'])).code === 0);
  await today.startAll(() => QUICK);
  await callers.open(client, 'after', KINDS.slice(0, 4));

  old.ledger.child.kill('SIGCONT');
  for (const instance of [() => old.ledger, ...RING.map((service) => () => released.start(service, QUICK))]) {
    const { code, errors } = await instance().exit();
    assert.equal(code, 1);
    console.log(`An old instance exits: ${errors}`);
  }
  await callers.progress();
  const { commands, rerun } = await checkOutcome(today, callers);
  await client.disconnect();
  console.log(`No call failed. The audit verifies: ${commands} commands, of which this release decided ${rerun}.`);
}

if (!process.argv[2] || !existsSync(join(dist, 'paceline.js'))) {
  console.error('give the folder of a built checkout of release 0.1.0 or 0.2.0');
  process.exit(2);
}
const [broker, scratch] = [await provideBroker(), mkdtempSync(join(tmpdir(), 'paceline-upgrade-'))];
const today = new Deployment(broker.brokers, scratch);
await upgrade(today).catch((error: unknown) => {
  console.error(error);
  process.exitCode = 1;
});
await today.stop();
await broker.stop();
rmSync(scratch, { recursive: true, force: true });
// After a failure the callers would go on.
process.exit();

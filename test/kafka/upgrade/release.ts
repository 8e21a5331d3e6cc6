/** A built checkout of release 0.1.0, named on the command line, and a broker to run it on. */
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { provideBroker } from '../../../infra/broker/provide.ts';
import { Deployment } from '../deployment.ts';

export interface Stage {
  /** Runs today's build. */
  today: Deployment;
  /** The same deployment, running the release. */
  released: Deployment;
  /** The release's `paceline` package. */
  sdk: typeof import('@paceline/host');
}

/** The topics are made by the release. Everything ends with `work`. */
export async function withRelease(partitions: number, work: (stage: Stage) => Promise<void>): Promise<void> {
  const folder = process.argv[2];
  const dist = resolve(process.env.INIT_CWD ?? '', folder ?? '', 'services/cli/dist');
  if (!folder || !existsSync(join(dist, 'paceline.js'))) {
    console.error('give the folder of a built checkout of release 0.1.0');
    process.exit(2);
  }
  const broker = await provideBroker();
  const scratch = mkdtempSync(join(tmpdir(), 'paceline-upgrade-'));
  let today: Deployment | undefined;
  try {
    today = new Deployment(broker.brokers, scratch);
    const released = today.withCli(join(dist, 'paceline.js'));
    await released.succeed(['topics', 'create', '--partitions', `${partitions}`]);
    await today.connect();
    if (today.log.version !== 1) throw new Error(`${folder} is not release 0.1.0: its topics are not at version 1`);
    await work({ today, released, sdk: await import(pathToFileURL(join(dist, 'index.js')).href) });
  } finally {
    await today?.stop();
    await broker.stop();
    rmSync(scratch, { recursive: true, force: true });
  }
}

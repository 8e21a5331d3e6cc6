import { mkdtempSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { CommandFileWriter } from '@paceline/runtime';
import { schemaOf, VERSIONS } from '@paceline/schemas';
import { describe, expect, inject, it } from 'vitest';
import { HEADERS } from '../../schemas/src/generated.ts';
import { limitedTrafficOf } from '../support/limited-traffic.ts';
import { pythonWith } from '../support/python.ts';
import { randomFrom } from '../support/random.ts';
import { trafficOf } from '../support/traffic.ts';
import { brokers, deploy } from './fresh-topics.ts';
import { campaignCommands } from './traffic.ts';

const python = pythonWith('confluent-kafka[avro]==2.16.1', 'fastavro==1.13.1', 'avro==1.12.2');
const apacheAvro = async (...args) => JSON.parse((await python(['test/kafka/apache_avro.py', ...args])).stdout);
const contractsOf = (version) => Object.keys(HEADERS).filter((name) => HEADERS[name][version - 1]);
const fingerprintOf = (name, version) => HEADERS[name][version - 1].slice('c301'.length);

describe("Apache Avro's Python library", () => {
  // It departs from the specification at a logical type, and at a fixed type used twice, so the schemas have neither.
  it("agrees on the fingerprints of version 1's files", async () => {
    expect(await apacheAvro('fingerprints', 'schemas/public', 'schemas/stored/v1')).toMatchObject(
      Object.fromEntries(contractsOf(1).map((name) => [name, fingerprintOf(name, 1)])),
    );
  });

  // A later version has files only for what it changed, so Python is given each contract put together.
  it.each(VERSIONS.slice(1))('agrees on the fingerprints of version %i', async (version) => {
    for (const name of contractsOf(version)) {
      const folder = mkdtempSync(join(inject('scratch'), 'avro-'));
      writeFileSync(join(folder, `${name}.avsc`), JSON.stringify(schemaOf(name, version)));
      expect(await apacheAvro('fingerprints', folder)).toEqual({ [name]: fingerprintOf(name, version) });
    }
  });

  it('reads a commands.avro', async () => {
    const batches = [1, 2, 3, 4].map((seed) => trafficOf(randomFrom(seed, 'avro'), `été-${seed}`, 150));
    batches.push(limitedTrafficOf(randomFrom(1, 'avro'), 'with-context', 150));
    batches.push(campaignCommands('with-means', 'stationary', 20));
    const path = join(mkdtempSync(join(inject('scratch'), 'avro-')), 'commands.avro');
    const file = new CommandFileWriter(path, 'an engine');
    for (const batch of batches) file.write(batch);
    file.close();
    expect(await apacheAvro('commands', path)).toEqual(batches.flat());
  });
});

describe.skipIf(!brokers)('the Python client in the docs', () => {
  it('opens a campaign, gets decisions and reports outcomes', async () => {
    const deployment = await deploy(6);
    await deployment.start('all').ready();
    const { stdout, stderr } = await python(
      ['docs/examples/client.py', 'schemas/public', 'from-python'],
      deployment.env,
    );
    await deployment.closedInAudit(1);

    const decisions = deployment.query('SELECT round, action, reason, reward FROM decisions ORDER BY round');
    expect(stderr).not.toContain('rejected');
    expect(decisions).toHaveLength(40);
    expect(stdout).toBe(decisions.map(({ round, action, reason }) => `${round} ${action} ${reason}\n`).join(''));
    const granted = decisions.filter(({ action }) => action !== 'void');
    expect(granted.length).toBeGreaterThan(10);
    expect(granted.filter(({ reward }) => reward === null)).toEqual([]);
    expect(deployment.query("SELECT units FROM spend WHERE kind = 'settle' ORDER BY round")).toEqual(
      granted.map(({ action }) => ({ units: action === 'small' ? 4_000 : 40_000 })),
    );
    expect(deployment.query('SELECT * FROM rejections')).toEqual([]);
  });
});

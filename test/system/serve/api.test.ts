import { join } from 'node:path';
import { afterAll, beforeAll } from 'vitest';
import { suiteFolder } from '../../support/scratch.ts';
import { Served, tokensFlags } from '../../support/served.ts';
import { apiSuite } from './api-suite.ts';

const folder = suiteFolder();
let server;
beforeAll(async () => void (server = await Served.start(['--data', join(folder, 'data'), ...tokensFlags(folder)])));
afterAll(() => server.stop());

apiSuite(() => server);

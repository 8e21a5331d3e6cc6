import { describe } from 'vitest';
import { logContract } from '@paceline/runtime/test-kit';
import { brokers, freshTopics } from './fresh-topics.ts';

describe.skipIf(!brokers)('Kafka', () => logContract('a real broker', async () => (await freshTopics(3)).connect()));

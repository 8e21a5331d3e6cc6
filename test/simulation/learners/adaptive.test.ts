import { describeContract } from './suite.ts';

describeContract('adaptive', { campaign: { preset: 'adaptive' } });

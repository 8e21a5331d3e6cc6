import { describeContract } from './suite.ts';

describeContract('asap', { campaign: { preset: 'asap' }, learns: false });

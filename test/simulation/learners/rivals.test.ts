import { RIVALS } from '@paceline/learners';
import { describeContract } from './suite.ts';

for (const [name, { gains, learners }] of Object.entries(RIVALS)) {
  const contract = { campaign: { preset: 'adaptive' }, feedbacks: ['upfront'], learns: name !== 'throttling' };
  describeContract(name, { ...contract, learners: learners(gains, [0.05, 0.05]) });
}

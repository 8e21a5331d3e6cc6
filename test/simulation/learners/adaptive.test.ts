import { describeContract } from './suite.ts';

describeContract('adaptive', { campaign: { preset: 'adaptive' } });
describeContract('adaptive', { campaign: {}, feedbacks: ['estimated'] });
describeContract('adaptive at first price', {
  campaign: { auction: 'first-price' },
  feedbacks: ['auction'],
  learns: false,
});
describeContract('adaptive with context and a fallback', {
  campaign: { learnFrom: ['kind', 'size'], fallback: 'cheap' },
  feedbacks: ['bandit'],
  learns: false,
});

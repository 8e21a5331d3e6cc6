export { type DualOptions, dualService } from './pipeline.ts';

/** What a lease's holder shares with the ring, so that it reads and chooses as the services do. */
export { drawn } from './drawn.ts';
export { settingsOf } from './lease-rules.ts';
export { noteAnswer } from './ledger/books.ts';
export { readFacts } from './ledger/outcomes.ts';
export { Catalog } from './primal/catalog.ts';
export { checkFields } from './primal/fields.ts';
export { readOutcome } from './primal/outcomes.ts';
export { readRequest, type Request } from './primal/requests.ts';
export { type Bounded, setTolls } from './primal/tolls.ts';
export { Refusal } from './refusal.ts';

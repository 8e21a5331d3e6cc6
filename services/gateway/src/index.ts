export { checkExposure } from './access.ts';
export type { AuditReader, Backend, Statement, StatementQuery } from './backend.ts';
export { serveGateway } from './server.ts';
export { Tokens } from './tokens.ts';

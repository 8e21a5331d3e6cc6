export { checkExposure } from './access.ts';
export type { AuditReader, Backend } from './backend.ts';
export { serveGateway } from './server.ts';
export { Tokens } from './tokens.ts';

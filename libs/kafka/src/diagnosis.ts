/** Explains a failed connection by what failed and how far it had come. */
import { InputError, quote } from '@paceline/messages';
import { KafkaFault } from './faults.ts';
import { type Address, formatAddress, type KafkaSettings } from './settings.ts';

/** `greeted` is after the broker's first answer, and `working` after its first to a real request. */
export type Stage = 'connecting' | 'connected' | 'greeted' | 'working';

type Failure = Error & { code?: string; type?: string };

function signInProblem({ name, type, message }: Failure, { sasl }: KafkaSettings): string | null {
  if (!sasl) return null;
  if (type === 'UNSUPPORTED_SASL_MECHANISM') return `it does not offer ${sasl.mechanism}: check --sasl-mechanism`;
  if (type === 'ILLEGAL_SASL_STATE') return 'this listener does not use SASL: drop --sasl-mechanism, or check the port';
  // kafkajs reports a connection lost while signing in as a failed sign-in.
  if (name !== 'KafkaJSSASLAuthenticationError' || /Connection error|Closed connection|Not connected/.test(message)) {
    return null;
  }
  const user = 'username' in sasl ? ` for user ${quote(sasl.username)}` : '';
  return `it refused the ${sasl.mechanism} credentials${user}: check the username and password`;
}

function certificateProblem({ code = '', message }: Failure): string | null {
  if (code === 'ERR_TLS_CERT_ALTNAME_INVALID') return 'its TLS certificate is for another host name';
  if (code === 'CERT_HAS_EXPIRED') return 'its TLS certificate has expired';
  if (/SELF_SIGNED|UNABLE_TO_(GET|VERIFY)|CERT_/.test(code)) {
    return `its TLS certificate is not trusted (${code}): name its authority with --tls-ca-file`;
  }
  if (/ALERT_(BAD_CERT|CERTIFICATE|UNKNOWN_CA)/.test(code)) {
    return 'it wants a client certificate that it trusts: check --tls-cert-file and --tls-key-file';
  }
  if (/^ERR_OSSL|^ERR_SSL_NO_START/.test(code) || /PEM routines|bad decrypt|DECODER routines/.test(message)) {
    return 'the TLS certificate and key must be a matching PEM pair, with PACELINE_TLS_KEY_PASSWORD if encrypted';
  }
  return null;
}

function networkProblem({ code }: Failure, stage: Stage, { tls, sasl }: KafkaSettings): string {
  if (code === 'ECONNREFUSED') return 'nothing is listening there';
  if (code === 'ENOTFOUND' || code === 'EAI_AGAIN') return 'the host name does not resolve';
  if (code === 'EHOSTUNREACH' || code === 'ENETUNREACH') return 'there is no route to it';
  if (code === 'ETIMEDOUT') return 'it did not answer in time';
  if (stage === 'connecting' && tls) return 'the TLS handshake failed; if this listener is plaintext, drop --tls';
  if (stage === 'connected' && !tls) return 'it closed the connection; if this listener uses TLS, add --tls';
  if (stage === 'connected') return 'it closed the connection; if it uses mutual TLS, check --tls-cert-file';
  if (stage === 'greeted' && !sasl) return 'it closed the connection; if it uses SASL, add --sasl-mechanism';
  return 'the connection was lost';
}

/** The message never repeats the driver's own, which may hold what was sent. */
export function diagnose(error: unknown, stage: Stage, address: Address, settings: KafkaSettings): Error {
  if (error instanceof KafkaFault || error instanceof InputError) return error;
  const failure = error as Failure;
  const lasting = signInProblem(failure, settings) ?? certificateProblem(failure);
  const problem = lasting ?? networkProblem(failure, stage, settings);
  const type = lasting ? 'AUTHENTICATION_FAILED' : undefined;
  return new KafkaFault(`cannot use Kafka at ${formatAddress(address)}: ${problem}`, lasting === null, type);
}

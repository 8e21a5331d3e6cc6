/** Listeners for every way of signing in, with throwaway certificates and users, and the authorizer on. */
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { run } from './jars.ts';
import { freePort } from './ports.ts';

export const PASSWORD = 'local-test-password';

/** `admin` may do anything. The others may do nothing until they are given ACLs. */
const USERS = [
  'admin',
  'operator',
  'upgrader',
  'archivist',
  'primal',
  'ledger',
  'dual',
  'audit',
  'client',
  'gateway',
] as const;

export interface Security {
  ports: { TLS: number; MTLS: number; SASL: number };
  caFile: string;
  /** The identity `CN=client`, which may do anything. */
  certFile: string;
  keyFile: string;
  properties: Record<string, string>;
  formatArguments: string[];
}

async function issueCertificate(folder: string, name: string, extra: string[]): Promise<void> {
  const key = ['-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:P-256', '-nodes', '-keyout', `${name}.key`];
  const certificate = ['-x509', '-days', '30', '-subj', `/CN=${name}`, '-out', `${name}.crt`];
  await run('openssl', ['req', ...key, ...certificate, ...extra], { cwd: folder });
}

export async function prepareSecurity(folder: string): Promise<Security> {
  const signed = ['-CA', 'ca.crt', '-CAkey', 'ca.key', '-addext', 'basicConstraints=CA:FALSE'];
  await issueCertificate(folder, 'ca', []);
  await issueCertificate(folder, 'broker', [...signed, '-addext', 'subjectAltName=IP:127.0.0.1']);
  await issueCertificate(folder, 'client', signed);
  const file = (name: string): string => join(folder, name);
  writeFileSync(
    file('broker.pem'),
    Buffer.concat([readFileSync(file('broker.key')), readFileSync(file('broker.crt'))]),
  );

  const login = (module: string, options = ''): string =>
    `org.apache.kafka.common.security.${module} required ${options};`;
  const scram = (bits: number, user: string): string[] => [
    '--add-scram',
    `SCRAM-SHA-${bits}=[name=${user},password=${PASSWORD}]`,
  ];
  return {
    ports: { TLS: await freePort(), MTLS: await freePort(), SASL: await freePort() },
    caFile: file('ca.crt'),
    certFile: file('client.crt'),
    keyFile: file('client.key'),
    formatArguments: [...scram(256, 'admin'), ...USERS.flatMap((user) => scram(512, user))],
    properties: {
      'ssl.keystore.type': 'PEM',
      'ssl.keystore.location': file('broker.pem'),
      'ssl.truststore.type': 'PEM',
      'ssl.truststore.location': file('ca.crt'),
      'listener.name.mtls.ssl.client.auth': 'required',
      'sasl.enabled.mechanisms': 'PLAIN,SCRAM-SHA-256,SCRAM-SHA-512,OAUTHBEARER',
      'listener.name.sasl.plain.sasl.jaas.config': login('plain.PlainLoginModule', `user_admin="${PASSWORD}"`),
      'listener.name.sasl.scram-sha-256.sasl.jaas.config': login('scram.ScramLoginModule'),
      'listener.name.sasl.scram-sha-512.sasl.jaas.config': login('scram.ScramLoginModule'),
      // Kafka's validator for development, which checks the claims of an unsigned token.
      'listener.name.sasl.oauthbearer.sasl.jaas.config': login(
        'oauthbearer.OAuthBearerLoginModule',
        'unsecuredLoginStringClaim_sub="admin"',
      ),
      // Short, so that a test of any length sees connections sign in again.
      'connections.max.reauth.ms': '12000',
      'authorizer.class.name': 'org.apache.kafka.metadata.authorizer.StandardAuthorizer',
      'super.users': 'User:ANONYMOUS;User:admin;User:CN=client',
    },
  };
}

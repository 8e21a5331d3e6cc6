import { expect, it } from 'vitest';
import { checkExposure } from './access.ts';

it.each(['127.0.0.1', '127.8.0.1', '::1', 'localhost'])('listens on %s without a token', (host) => {
  expect(() => checkExposure(host, undefined)).not.toThrow();
});

it.each(['0.0.0.0', '::', '', '192.0.2.1', '127.example', 'audit.example'])('needs a token for "%s"', (host) => {
  expect(() => checkExposure(host, undefined)).toThrow('needs a token');
  expect(() => checkExposure(host, 'sixteen-letters!')).not.toThrow();
});

it.each(['', 'short', 'long enough, but with spaces'])('refuses the token "%s"', (token) => {
  expect(() => checkExposure('127.0.0.1', token)).toThrow('at least 16');
});

/** How a record begins in Avro's single-object encoding: a marker, and the fingerprint of the writer's schema. */
import { HEADERS, type Version, VERSIONS } from './generated.ts';
import type { Tap } from './tap.ts';

export const HEADER_BYTES = 10;

export type Contract = keyof typeof HEADERS;

export class UnknownSchemaError extends Error {}

function beginsWith(bytes: Buffer, header: Buffer): boolean {
  for (let i = 0; i < HEADER_BYTES; i++) if (bytes[i] !== header[i]) return false;
  return true;
}

export class Headers {
  private readonly all: (Buffer | null)[];

  constructor(private readonly contract: Contract) {
    this.all = HEADERS[contract].map((hex) => (hex === null ? null : Buffer.from(hex, 'hex')));
  }

  of(version: Version): Buffer {
    return this.all[version - 1]!;
  }

  /** The oldest version that has a record's fingerprint. Throws if none has. */
  versionOf(bytes: Buffer): Version {
    for (const version of VERSIONS) {
      const header = this.all[version - 1];
      if (header && beginsWith(bytes, header)) return version;
    }
    if (bytes.length < HEADER_BYTES || bytes.readUInt16BE(0) !== 0xc301)
      throw new Error('not in Avro single-object encoding');
    throw new UnknownSchemaError(
      `fingerprint ${bytes.toString('hex', 2, HEADER_BYTES)} is no ${this.contract} schema that this release knows; ` +
        'if a newer one wrote it, upgrade Paceline',
    );
  }

  expectEnd(tap: Tap): void {
    if (tap.pos !== tap.buf.length)
      throw new Error(`the ${this.contract} ${tap.isValid() ? 'has bytes left over' : 'is cut short'}`);
  }
}

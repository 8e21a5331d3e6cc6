/** How a record begins in Avro's single-object encoding: a marker, and the fingerprint of the writer's schema. */
import { HEADERS, LATEST_VERSION, type Version, VERSIONS } from './generated.ts';
import type { Tap } from './tap.ts';

export const HEADER_BYTES = 10;

export type Contract = keyof typeof HEADERS;

export class UnknownSchemaError extends Error {
  constructor(
    contract: Contract,
    readonly fingerprint: string,
  ) {
    super(
      `fingerprint ${fingerprint} is no ${contract} schema that this release knows; if a newer one wrote it, upgrade Paceline`,
    );
  }
}

function beginsWith(bytes: Buffer, header: Buffer): boolean {
  for (let i = 0; i < HEADER_BYTES; i++) if (bytes[i] !== header[i]) return false;
  return true;
}

export class Headers {
  private readonly all: Buffer[];

  constructor(private readonly contract: Contract) {
    this.all = HEADERS[contract].map((hex) => Buffer.from(hex, 'hex'));
  }

  of(version: Version): Buffer {
    return this.all[version - 1]!;
  }

  /** The oldest version that has a record's fingerprint. Throws if none up to `newest` has. */
  versionOf(bytes: Buffer, newest: Version = LATEST_VERSION): Version {
    for (let index = 0; index < newest; index++) if (beginsWith(bytes, this.all[index]!)) return VERSIONS[index]!;
    if (bytes.length < HEADER_BYTES || bytes.readUInt16BE(0) !== 0xc301)
      throw new Error('not in Avro single-object encoding');
    throw new UnknownSchemaError(this.contract, bytes.toString('hex', 2, HEADER_BYTES));
  }

  expectEnd(tap: Tap): void {
    if (tap.pos !== tap.buf.length)
      throw new Error(`the ${this.contract} ${tap.isValid() ? 'has bytes left over' : 'is cut short'}`);
  }
}

/** The parts of kafkajs 2.2.4 below its public API that Paceline drives. The version is pinned for their sake. */

declare module 'kafkajs/src/protocol/encoder.js' {
  export default class Encoder {
    writeBytes(value: Buffer): this;
    readonly buffer: Buffer;
  }
}

declare module 'kafkajs/src/protocol/requests/index.js' {
  export interface Exchange {
    request: { apiKey: number; apiVersion: number; apiName: string; encode(): Promise<unknown> };
    response: { decode(payload: Buffer): unknown; parse(decoded: unknown): unknown };
  }
  export type Versions = Record<number, { minVersion: number; maxVersion: number }>;
  interface Definition {
    protocol(choice: { version: number }): (parameters: object) => Exchange;
  }
  const protocol: { requests: Record<string, Definition> };
  export default protocol;
}

declare module 'kafkajs/src/network/connection.js' {
  import type { Exchange, Versions } from 'kafkajs/src/protocol/requests/index.js';
  export default class Connection {
    constructor(options: object);
    /** In milliseconds, and 0 for no limit. */
    sessionLifetime: { toNumber(): number };
    isAuthenticated(): boolean;
    requestQueue: { pending: unknown[]; throttledUntil: number; scheduleCheckPendingRequests(): void; destroy(): void };
    connect(): Promise<unknown>;
    authenticate(): Promise<void>;
    setVersions(versions: Versions): void;
    setSupportAuthenticationProtocol(supported: boolean): void;
    send(exchange: Exchange): Promise<unknown>;
  }
}

declare module 'kafkajs/src/protocol/error.js' {
  const errors: { errorCodes: { code: number; type: string; retriable: boolean; message: string }[] };
  export default errors;
}

declare module 'kafkajs/src/consumer/assignerProtocol.js' {
  import type { AssignerProtocol } from 'kafkajs';
  const protocol: typeof AssignerProtocol;
  export default protocol;
}

declare module 'snappyjs' {
  const snappy: { uncompress(compressed: Buffer, maxLength: number): Buffer; compress(plain: Buffer): Buffer };
  export default snappy;
}

/** Node documents these hooks, but its types lack them. */
import 'node:v8';

declare module 'node:v8' {
  interface DefaultSerializer {
    _writeHostObject(view: Uint8Array): void;
  }
  interface DefaultDeserializer {
    _readHostObject(): unknown;
  }
}

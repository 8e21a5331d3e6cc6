/** What every format gives: a way to read a record into the plain values that JSON would hold, with amounts exact. */
export type Decode = (bytes: Buffer) => unknown;

/** A schema's text, and that of each schema that it refers to, by name. Each comes after those that it needs. */
export interface Schema {
  text: string;
  references: ReadonlyMap<string, string>;
}

/** Decides again the stretches that this engine wrote, and compares the postings. */
import { ENGINE, Loop, type SavedLoop } from '@paceline/engine';
import type { Past } from '@paceline/history';
import { type Begun, decodeState, FIRST_FORMAT, type LogRecord } from '@paceline/runtime';
import { type Envelope, type Posting, postingFrames } from '@paceline/schemas';

/** The path to the first value that differs between two postings, with both values. */
function firstChange(recorded: unknown, rerun: unknown, path: string): string | undefined {
  if (JSON.stringify(recorded) === JSON.stringify(rerun)) return undefined;
  const [a, b] = [Object(recorded), Object(rerun)] as Record<string, unknown>[];
  if (a !== recorded || b !== rerun)
    return `${path} is ${JSON.stringify(recorded)} on record, but the commands give ${JSON.stringify(rerun)}`.slice(
      0,
      500,
    );
  for (const key of new Set([...Object.keys(a!), ...Object.keys(b!)])) {
    const change = firstChange(a![key], b![key], `${path}.${key}`);
    if (change) return change;
  }
  return undefined;
}

export class Rerun {
  /** How many commands it has decided again. */
  commands = 0;
  private stretch = -1;
  /** Undefined while the stretch is another engine's, or its state is not kept, or it has already differed. */
  private loop: Loop | undefined;

  constructor(
    private readonly past: Past,
    private readonly place: { partition: number; partitions: number },
  ) {}

  /** Await it before `check`, unless the stretch is the last one's. `engine` is given if the stretch's mark was read. */
  async enter({ stretch, sequence }: Envelope<Posting>, engine: string | undefined): Promise<void> {
    if (stretch === this.stretch) return;
    const { past, place } = this;
    this.stretch = stretch;
    if (sequence === 0) this.loop = engine === ENGINE ? new Loop({ place }) : undefined;
    else this.loop = this.loopFrom(past.origin?.stretch === stretch ? past.origin : await past.opening?.(stretch));
  }

  /** What differs, if anything. */
  check({ value, timestamp }: LogRecord, recorded: Envelope<Posting>): string | undefined {
    if (!this.loop) return undefined;
    const { posting } = this.loop.feed(value, timestamp);
    const { frame, start, end } = postingFrames.write(0, { sequence: 0, checksum: 0 }, [
      { ...recorded, event: posting },
    ])[0]!.decoded.envelopes[0]!;
    this.commands++;
    if (frame.compare(recorded.frame, recorded.start, recorded.end, start, end) === 0) return undefined;
    this.loop = undefined;
    return firstChange(recorded.event, posting, 'posting') ?? 'the posting is not what the commands give';
  }

  private loopFrom(begun: Begun | undefined): Loop | undefined {
    const { primal, ledger, dual } = begun?.parts ?? {};
    if (!primal || !ledger || !dual || ledger.format < FIRST_FORMAT) return undefined;
    const { stretch, state } = decodeState<SavedLoop['ledger']>(ledger, 'a checkpoint');
    if (stretch.engine !== ENGINE) return undefined;
    const saved = {
      primal: decodeState<SavedLoop['primal']>(primal, 'a checkpoint').state!,
      ledger: state!,
      dual: decodeState<SavedLoop['dual']>(dual, 'a checkpoint').state!,
    };
    return new Loop({ place: this.place, saved });
  }
}

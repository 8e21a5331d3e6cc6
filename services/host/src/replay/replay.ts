/** Runs commands through all four services on the embedded log, into an output folder. */
import { setImmediate as nextTurn } from 'node:timers/promises';
import { summarize, withHighs, type Summary } from '@paceline/audit';
import { writeReport } from '@paceline/console/report';
import { ENGINE } from '@paceline/engine';
import { InputError, type Reporter } from '@paceline/messages';
import { CommandFileWriter, EmbeddedLog, type Published } from '@paceline/runtime';
import type { Command, CommandRejected, Outgoing, Posting } from '@paceline/schemas';
import { REPLAY, Ring } from '../ring.ts';
import { AuditThread } from './audit-thread.ts';
import { inRunFolder, type RunFiles } from './run-folder.ts';

export interface CommandSource {
  batches: AsyncIterable<Command[]>;
  /** The share read so far, where it is known. */
  progress(): number | null;
}

/** Takes the commands of a run elsewhere too. */
export interface Follower {
  /** Given each batch once it has run, with the posting of each command. */
  follow(commands: readonly Command[], postings: readonly Outgoing<Posting>[]): Promise<void>;
  finish(): Promise<void>;
}

/** What the person at the terminal should hear of the ledger's postings. */
class PostingCounts {
  rounds = 0;
  opened = 0;
  rejected = 0;
  firstRejection: CommandRejected | undefined;

  add({ outgoing }: Published<Posting>): void {
    for (const { event } of outgoing) {
      for (const entry of event.entries) {
        if (entry.type === 'RoundDecided') this.rounds++;
        else if (entry.type === 'CampaignOpened') this.opened++;
        else if (entry.type === 'CommandRejected' && this.rejected++ === 0) this.firstRejection = entry;
      }
    }
  }

  /** Throws if no campaign ran at all. */
  report({ warn }: Reporter): void {
    const first = this.firstRejection && `${this.firstRejection.code}: ${this.firstRejection.detail}`;
    if (this.opened === 0) {
      throw new InputError(
        `the log opens no campaign; give --campaign, or begin it with an open command${first ? ` (${first})` : ''}`,
      );
    }
    if (first) warn(`the audit's rejections view lists ${this.rejected} rejected, starting with ${first}`);
  }
}

async function runServices(
  { batches, progress }: CommandSource,
  files: RunFiles,
  reporter: Reporter,
  follower?: Follower,
): Promise<void> {
  const log = new EmbeddedLog();
  const audit = new AuditThread(log, files);
  const ring = new Ring(log, { ...REPLAY, answers: false });
  const commands = new CommandFileWriter(files['commands.avro'], ENGINE);
  const counts = new PostingCounts();
  audit.finished.catch((error: Error) => ring.fail(error));
  ring.posted$.subscribe((published) => counts.add(published));
  const postings: Outgoing<Posting>[] = [];
  if (follower) ring.posted$.subscribe(({ outgoing }) => outgoing.forEach((posting) => postings.push(posting)));
  async function send(batch: Command[]): Promise<void> {
    commands.write(batch);
    await ring.send(batch);
    if (!follower) return;
    await ring.drained();
    await follower.follow(batch, postings.splice(0));
  }
  try {
    for await (const batch of batches) {
      await send(batch);
      reporter.progress(progress(), `${counts.rounds} rounds`);
      // The ring runs on microtasks, so this is where the batch is worked through and signals are heard.
      await nextTurn();
    }
    await ring.drained();
    log.end('entries');
    await nextTurn();
    commands.close();
    await follower?.finish();
    await audit.finished;
  } finally {
    ring.stop();
    await audit.stop();
  }
  counts.report(reporter);
}

export interface ReplayOptions {
  out: string;
  force?: boolean;
  /** The summaries are for a program, which may know that the log is whole. A doubt is then only a warning. */
  json?: boolean;
}

/** Writes audit.db, commands.avro, entries.avro and report.html, and gives each campaign's summary. */
export function replay(
  source: CommandSource,
  { out, force = false, json }: ReplayOptions,
  reporter: Reporter,
  follower?: Follower,
): Promise<Summary[]> {
  return inRunFolder(out, force, async (files) => {
    await runServices(source, files, reporter, follower);
    await writeReport(files['audit.db'], files['report.html']);
    return withHighs(() => summarize(files['audit.db'], { isWary: !json }));
  });
}

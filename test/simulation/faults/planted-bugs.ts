/** Bugs to plant in the product, at least one for each kind of fault, and how each must show. */
import type { Edit } from '../../support/bundled.ts';

interface PlantedBug {
  name: string;
  edits: Edit[];
  symptom: RegExp;
  /** What it may show as in a seed that lacks the fault for the symptom. The search then goes on. */
  meanwhile?: RegExp;
  /** Where the search begins, to save time on a bug that few seeds show. */
  firstSeed?: number;
}

const INBOX = 'services/primal/src/inbox.ts';
const LEDGER = 'services/ledger/src/pipeline.ts';
const PRIMAL_CAMPAIGN = 'libs/engine/src/primal/campaign.ts';
const RECORD = 'libs/runtime/src/service/record.ts';
const OPENING = 'libs/runtime/src/service/opening.ts';
const SENDER = 'libs/runtime/src/sender.ts';
const SAVING = 'libs/runtime/src/service/saving.ts';
const SERVICE = 'libs/runtime/src/service/serve.ts';
const SNAPSHOTS = 'libs/runtime/src/service/snapshot-store.ts';
const TICKS = 'services/ledger/src/ticks.ts';

const HANG = /^the ring hung before the last command/;
const WRONG_DECISION = /^a client saw a decision that the plain loop never made/;
const DIVERGENCE = /^proposals partition \d has diverged/;
/** A wrong proposal diverges only if another instance has written the right one. */
const WRONG_RESULT = new RegExp(`${WRONG_DECISION.source}|^the (audit's )?digests differ|^a stretch opened with other`);

const RING: PlantedBug[] = [
  {
    name: 'a rejection gets no envelope',
    edits: [
      [SENDER, 'this.link, outgoing)', "this.link, outgoing.filter(({ event }) => event.body?.code !== 'malformed'))"],
    ],
    symptom: /^command \d+ has no envelope in proposals/,
  },
  {
    name: 'the primal waits for a price without publishing what it has',
    edits: [[INBOX, " === 'waits' && outgoing.length === 0", " === 'waits'"]],
    symptom: HANG,
  },
  {
    name: 'prices are not absorbed as they come',
    edits: [[INBOX, 'this.absorb();\n      if (this.ahead', 'if (this.ahead']],
    symptom: HANG,
  },
  {
    name: 'prices ahead of the primal are absorbed too',
    firstSeed: 34,
    edits: [[INBOX, ' && primal.absorbed < primal.proposed', '']],
    symptom: DIVERGENCE,
    meanwhile: new RegExp(`${WRONG_RESULT.source}|NaN`),
  },
  {
    name: 'a repeat moves prices',
    firstSeed: 80,
    edits: [
      [
        PRIMAL_CAMPAIGN,
        'if (!isTaken(note)) return',
        'if (!isTaken(note)) return (learning.lag.lastMover = sequence),',
      ],
      ['libs/engine/src/dual/campaign.ts', 'let moves = false', 'let moves = entries.length === 0'],
    ],
    symptom: /^a repeated command changed a digest/,
  },
  {
    name: 'decisions go out before their entries are acknowledged',
    edits: [[LEDGER, 'await entries.publish(postings)', 'entries.publish(postings)']],
    symptom: /^a decision went out before its entry/,
  },
  {
    name: 'a restored primal draws other numbers',
    firstSeed: 27,
    edits: [
      [
        'libs/engine/src/primal/learning.ts',
        'drawKey(settings.seed,',
        "drawKey(settings.seed + (own && settings.feedback === 'upfront' ? 1 : 0),",
      ],
    ],
    symptom: DIVERGENCE,
    meanwhile: WRONG_RESULT,
  },
];

const SNAPSHOTS_AND_STOPS: PlantedBug[] = [
  {
    name: 'a snapshot covers outputs that are not acknowledged',
    firstSeed: 124,
    edits: [
      [
        'services/dual/src/pipeline.ts',
        'append: (frames) => log.append(',
        'append: async (frames) => void log.append(',
      ],
    ],
    symptom: /^prices partition \d has a gap/,
    meanwhile: HANG,
  },
  {
    name: 'snapshots share an id',
    firstSeed: 27,
    edits: [[SNAPSHOTS, 'randomUUID(), inputOffset', "'same', inputOffset"]],
    symptom: /^a service restored a snapshot that nobody wrote|^a saved state is damaged/,
  },
  {
    name: "a chain's first link is trimmed",
    firstSeed: 2,
    edits: [[SNAPSHOTS, 'follows?.start ?? offsets[0]!', 'offsets[0]!']],
    symptom: /has a gap/,
  },
  {
    name: 'a saved page is written in place',
    edits: [['libs/buffers/src/paged-rows.ts', 'fits && !page.isSaved', 'fits']],
    symptom: /^a service restored a snapshot that nobody wrote/,
  },
  {
    name: 'age brings no snapshot',
    edits: [[SAVING, 'merge(published$, interval(policy.ageMs / 4))', 'published$']],
    symptom: /^the \w+ rests on an old snapshot/,
    meanwhile: /must be read from offset/,
  },
  {
    name: 'a graceful stop writes no last snapshot',
    edits: [[SAVING, 'hasMoved() ? write() : EMPTY', 'EMPTY']],
    symptom: /^a graceful stop left the next \w+ work to redo/,
  },
  {
    name: 'a graceful stop waits for another command',
    edits: [[SAVING, 'published$.pipe(startWith(null))', 'published$']],
    symptom: /^a graceful stop never ended/,
  },
];

const RETENTION: PlantedBug[] = [
  {
    name: 'the primal never saves the prices that came after its last command',
    firstSeed: 8,
    edits: [['services/primal/src/pipeline.ts', '() => inbox.priceOffset,', '() => 0,']],
    symptom: /^prices partition \d must be read from offset/,
  },
  {
    name: 'the ledger never saves that it has read past repeats',
    firstSeed: 9,
    edits: [[LEDGER, 'inputOffset: () => proposals.cursor.offset', 'inputOffset: () => 0']],
    symptom: /^proposals partition \d must be read from offset/,
  },
];

const CHECKPOINTS: PlantedBug[] = [
  {
    name: 'a checkpoint can be complete before its snapshots are',
    firstSeed: 87,
    edits: [
      [
        SERVICE,
        'await store.write(progress, state, marker !== undefined)',
        'marker ? 0 : await store.write(progress, state)',
      ],
    ],
    symptom: /^\w+ partition \d must be read from offset/,
    meanwhile: /^a graceful stop left|rests on an old snapshot/,
  },
  {
    name: 'the primal saves its part before the prices have come round',
    firstSeed: 22,
    edits: [[INBOX, 'this.primal.absorbed < marker.sequence', 'false']],
    symptom: /^prices partition \d has a gap|^the ring hung|^entries partition \d must be read from/,
  },
  {
    name: 'a trim deletes the command after a checkpoint',
    firstSeed: 70,
    edits: [['libs/runtime/src/checkpoints/trim.ts', "['commands', offset]", "['commands', offset + 2]"]],
    symptom: /^commands partition \d must be read from offset/,
  },
  {
    name: 'a log with every command is taken to have every entry',
    firstSeed: 1_000_007,
    edits: [['libs/history/src/from-log.ts', '?? Math.min(1,', '?? Math.min(0,']],
    symptom: /^audit verify failed: checkpoints has a row that the entries do not give/,
  },
  {
    name: 'a new audit lacks the rounds that may still get news',
    firstSeed: 70,
    edits: [['services/audit/src/checkpoints/carry.ts', 'byName.get(name) ?? ', '']],
    symptom: /^the holds of .* differ from the ledger's|^the audit's (periods|caps) differ/,
    meanwhile: /^Cannot read properties of undefined/,
  },
];

const TIME: PlantedBug[] = [
  {
    name: "the primal takes its own clock for the broker's",
    edits: [[INBOX, 'decodeCommand(record)', 'decodeCommand({ ...record, timestamp: Date.now() })']],
    symptom: WRONG_RESULT,
    meanwhile: DIVERGENCE,
  },
  {
    name: 'the ledger overlooks deadlines that came after it last looked',
    firstSeed: 13,
    edits: [[TICKS, 'scanned.sequence === sequence() && ', '']],
    symptom: /^a deadline passed in silence, and no tick came/,
  },
];

const AUDIT: PlantedBug[] = [
  {
    name: 'the audit commits rows ahead of their checkpoint',
    firstSeed: 16,
    edits: [
      [
        'services/audit/src/projection/projection.ts',
        'this.uncommitted += this.cursorOf(partition).sequence - before;',
        "this.flush(); this.db.exec('COMMIT; BEGIN IMMEDIATE');",
      ],
    ],
    symptom: /the audit is append-only/,
  },
  {
    name: 'a restarted audit loses the last bytes of a digest',
    firstSeed: 6,
    edits: [
      [
        'services/audit/src/projection/book.ts',
        'restoreDigest(stored.hash)',
        'restoreDigest(stored.hash.subarray(0, 40))',
      ],
    ],
    symptom: /^the audit's digests differ|^audit verify failed: .*totals.hash/,
  },
  {
    name: 'a restarted audit forgets what is held',
    firstSeed: 19,
    edits: [
      [
        'services/audit/src/projection/partition.ts',
        'book = new Book(this, stored);',
        'book = new Book(this, stored); book.totals.held.fill(0);',
      ],
    ],
    symptom: /^the audit's balances differ|^audit verify failed: .*totals/,
  },
];

const ENGINES: PlantedBug[] = [
  {
    name: 'a ledger that was replaced still answers',
    firstSeed: 21,
    edits: [[RECORD, 'if (stretch > number) throw', 'if (false) throw']],
    symptom: /^a decision went out before its entry|^a client saw a decision that/,
  },
  {
    name: 'a new ledger counts what its predecessor wrote after the mark',
    firstSeed: 77,
    edits: [[RECORD, 'else if (number >= this.stretch.number)', 'else']],
    symptom: /has a gap|has diverged|must be read from|^the ring hung|has no envelope/,
  },
  {
    name: 'a primal takes proposals that no ledger recorded into the next stretch',
    edits: [['libs/runtime/src/service/restore.ts', 'furthest.output.sequence <= ended!', 'true']],
    symptom: /^a stretch opened with other books|has no envelope/,
    meanwhile: HANG,
  },
  {
    name: 'a new ledger leaves unanswered what the last one recorded',
    firstSeed: 22,
    edits: [[LEDGER, 'return answer(partition, decisions);', '']],
    symptom: /^a client never got its answer/,
  },
  {
    name: 'the fold passes over the last entries of a stretch',
    edits: [[OPENING, '{ start: from, end }', '{ start: from, end: end - 2 }']],
    symptom: /^a stretch opened with other books|has no envelope/,
  },
  {
    name: "a restored service wants an earlier stretch's input",
    firstSeed: 1_000_017,
    edits: [['libs/runtime/src/service/restore.ts', 'await pastTrimmed(seat, furthest)', 'furthest']],
    symptom: /^(prices|proposals) partition \d must be read from offset/,
  },
  {
    name: 'a client is answered in another version than its own',
    edits: [[LEDGER, 'encode(answer, asked)', 'encode(answer, 2)']],
    symptom: /^a client that asked in version 1 was answered in version 2/,
  },
];

const LIMITS: PlantedBug[] = [
  {
    name: 'a restored ledger forgets what keys have used',
    edits: [
      [
        'libs/engine/src/cap-book.ts',
        'saved?.windows ?? new Map()',
        'saved?.windows ?? new Map(); for (const each of this.windows.values()) each.accounts.clear()',
      ],
    ],
    symptom: WRONG_RESULT,
    meanwhile: /^\w+ partition \d has diverged/,
  },
  {
    name: 'a restored ledger books late costs to the present period',
    firstSeed: 176,
    edits: [
      ['libs/engine/src/ledger/campaign.ts', 'this.books = books;', 'this.books = books; this.books.roundsBefore = 0;'],
    ],
    symptom: /^the ledger is broken: spent|^the digests differ|^a stretch opened with other books/,
    meanwhile: new RegExp(`${WRONG_DECISION.source}|has diverged`),
  },
  {
    name: 'a restarted audit forgets what keys have used',
    firstSeed: 19,
    edits: [
      ['services/audit/src/projection/cap-totals.ts', 'number = ? AND key = ?', 'number = ? AND key = ? AND FALSE'],
    ],
    symptom: /^the audit's caps differ|^audit verify failed: .*cap_totals/,
  },
  {
    name: 'the audit does not save a late cost to its period',
    firstSeed: 35,
    edits: [['services/audit/src/projection/ended-periods.ts', 'addAmounts(period.spent, booked);', '']],
    symptom: /^the audit's periods differ|^the books of true are not what was paid/,
  },
];

const LENDING = 'libs/engine/src/ledger/lending.ts';
const SYNCING = 'libs/engine/src/ledger/syncing.ts';

const LEASES: PlantedBug[] = [
  {
    name: 'the ledger lends what other leases hold',
    firstSeed: 1_000_003,
    edits: [[LENDING, 'Math.min(room(account), ahead)', 'Math.min(account.budget - account.spent, ahead)']],
    symptom: /^grants passed the budget/,
    meanwhile: /past its limit|than is left/,
  },
  {
    name: "a lease forgets a sliding cap's earlier slices",
    firstSeed: 1_000_001,
    edits: [[LENDING, 'accountIn(slices, key)', 'accountIn([open], key)']],
    symptom: /^grants passed the cap slides/,
    meanwhile: /past its limit|than is left/,
  },
  {
    name: 'a term runs past the end of its period',
    firstSeed: 1_000_003,
    edits: [
      [SYNCING, ', books.plan.edges.at(-1)!);', ');'],
      [LENDING, 'Math.min(until, plan.edges[closed]!)', 'until'],
    ],
    symptom: /^a lease outlasted its period/,
    meanwhile: /outlasts its period/,
  },
  {
    name: 'a holder that comes back stays charged',
    firstSeed: 1_000_001,
    edits: [[SYNCING, 'if (expired) draft.post(', 'if (false) draft.post(']],
    symptom: /^leases booked/,
  },
  {
    name: 'a holder does not notice that its machine slept',
    firstSeed: 1_000_004,
    edits: [['libs/client/src/lease/clock.ts', ', Date.now() - this.sent[1])', ')']],
    symptom: /^a holder granted after its lease had expired|^a lease outlasted its period/,
    meanwhile: /^grants passed|^a grant was outside/,
  },
  {
    name: 'a holder spends again what it has told of',
    firstSeed: 1_000_008,
    edits: [['libs/client/src/lease/line.ts', 'this.allowed -= this.sending;', '']],
    symptom: /^grants passed|^a dead holder spent more than it was charged/,
  },
];

export const PLANTED_BUGS = [
  ...RING,
  ...LIMITS,
  ...SNAPSHOTS_AND_STOPS,
  ...RETENTION,
  ...CHECKPOINTS,
  ...TIME,
  ...AUDIT,
  ...ENGINES,
  ...LEASES,
];

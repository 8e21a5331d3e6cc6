/** Runs the real services through one seed's faults, and throws unless the result is that of an undisturbed run. */
import assert from 'node:assert/strict';
import { dualService } from '@paceline/dual';
import { Loop } from '@paceline/engine';
import { partitionOf } from '@paceline/hashing';
import { ledgerService } from '@paceline/ledger';
import { primalService } from '@paceline/primal';
import { EmbeddedLog, Receiver } from '@paceline/runtime';
import { command, commandCodec, decisionCodec, postingFrames } from '@paceline/schemas';
import { type Random, randomFrom } from '../../support/random.ts';
import { digestsOf, envelopesOf } from '../../support/digests.ts';
import { trafficOf } from '../../support/traffic.ts';
import { faultyLog, Scheduler } from './scheduler.ts';

const SERVICES = [primalService, ledgerService, dualService];
/** Faults stop after this many steps, and a run that takes many times more is a livelock. */
const STORMY_STEPS = 2_500;
const MAX_STEPS = 400_000;

/** Each partition's commands: its campaigns' interleaved, with some junk and some strays. */
function commandsOf(random: Random, partitions: number): Buffer[][] {
  const streams = Array.from({ length: 1 + random.below(4) }, (_, index) =>
    trafficOf(random, `c${index}`, 20 + random.below(60)),
  );
  const routed = Array.from({ length: partitions }, () => []);
  for (let live = streams; live.length > 0; live = live.filter((stream) => stream.length > 0)) {
    const next = random.pick(live).shift();
    routed[partitionOf(next.campaign, partitions)].push(commandCodec.encode(next));
    const junk = [Buffer.from('junk'), commandCodec.encode(command('request', 'stray', { id: 'r' }))];
    if (random.chance(0.03)) random.pick(routed).push(random.pick(junk));
  }
  return routed;
}

/** The undisturbed run of a partition, and its commands again with a client's retries among them. */
function referenceOf(random: Random, values: Buffer[], place) {
  const ring = new Loop({ place });
  const [postings, withRetries, opens, answers] = [[], [], new Map(), new Set()];
  for (const value of values) {
    const { posting, answer } = ring.feed(value);
    const types = posting.entries.map(({ type }) => type);
    postings.push(posting);
    withRetries.push(value);
    if (answer) answers.add(decisionCodec.encode(answer).toString('hex'));
    if (types.includes('CampaignOpened')) opens.set(posting.campaign, value);
    if (types.includes('RoundDecided') && random.chance(0.1)) withRetries.push(value);
    if (opens.has(posting.campaign) && random.chance(types.includes('HoldsExpired') ? 0.7 : 0.03))
      withRetries.push(opens.get(posting.campaign));
  }
  const seen = {
    receiver: new Receiver(postingFrames, `entries partition ${place.partition}`),
    envelopes: [],
    rounds: new Set(),
    answers: new Set(),
  };
  return { digests: digestsOf(envelopesOf(postings)), commands: withRetries, answers, seen };
}

/** Follows what lands on the log, as a client and the audit would see it. */
function watch({ seen, answers }, topic: string, records) {
  for (const { value } of records) {
    if (topic === 'entries') {
      for (const envelope of seen.receiver.accept([{ offset: 0, timestamp: null, value }])) {
        seen.envelopes.push(envelope);
        for (const entry of envelope.event.entries)
          if (entry.type === 'RoundDecided') seen.rounds.add(`${envelope.event.campaign} ${entry.round}`);
      }
    } else if (topic === 'decisions') {
      const answer = decisionCodec.decode(value);
      const { campaign, round } = answer;
      // The retries among the commands move the offsets.
      const content = decisionCodec.encode({ ...answer, offset: 0 }).toString('hex');
      assert.ok(round === null || seen.rounds.has(`${campaign} ${round}`), 'a decision went out before its entry');
      assert.ok(answers.has(content), 'a client saw a decision that the undisturbed run never made');
      seen.answers.add(content);
    }
  }
}

async function run(seed: number) {
  const random = randomFrom(seed, 'faults');
  const partitions = 1 + random.below(3);
  const references = commandsOf(random, partitions).map((values, partition) =>
    referenceOf(random, values, { partition, partitions }),
  );
  // Only the embedded log bounds a topic, and there nothing restarts, so the runs with tiny topics have no crashes.
  const cramped = random.chance(0.15);
  const log = new EmbeddedLog({
    partitions,
    retain: 'all',
    batchRecords: random.pick([1, 2, 5, 50]),
    capacityBytes: cramped ? 1 : Infinity,
  });
  const faultRate = cramped ? 0 : random.pick([0.002, 0.01, 0.03]);
  const snapshots = {
    commands: random.pick([1, 5, 30]),
    bytesPerCommand: Infinity,
    chunkBytes: random.pick([3_000, 100_000]),
  };
  const onAppend = (topic, partition, records) => watch(references[partition], topic, records);
  const faults = { repeats: random.pick([0, 0.1]), lostSnapshots: random.pick([0, 0.2]), onAppend };
  const scheduler = new Scheduler(random);
  const counts = { crashes: 0, zombies: 0, restores: 0 };
  let running = [];
  let fault;

  function start(service) {
    const process = { dead: false, frozenUntil: 0 };
    const subscription = service(faultyLog(log, scheduler, process, random, faults), {
      snapshots,
      ticks: false,
    }).subscribe({
      next: ({ type, step }) =>
        void (type === 'restored' && (step.primal ?? step).campaigns.size > 0 && counts.restores++),
      error: (error) => (fault ??= error),
    });
    running.push({ service, process, subscription });
  }

  function disturb() {
    const victim = random.pick(running);
    const peers = running.filter(({ service }) => service === victim.service).length;
    if (peers < 3 && random.chance(0.4)) {
      victim.process.frozenUntil = scheduler.steps + random.below(400);
      counts.zombies++;
      return start(victim.service);
    }
    scheduler.kill(victim.process);
    victim.subscription.unsubscribe();
    running = running.filter((each) => each !== victim);
    counts.crashes++;
    if (peers === 1) start(victim.service);
  }

  SERVICES.forEach(start);
  const client = faultyLog(log, scheduler, { dead: false, frozenUntil: 0 }, random, { ...faults, repeats: 0 });
  references.forEach(({ commands }, partition) => {
    for (let from = 0, size; from < commands.length; from += size) {
      size = 1 + random.below(30);
      void client.append(
        'commands',
        partition,
        commands.slice(from, from + size).map((value) => ({ key: null, value })),
      );
    }
  });
  try {
    while (!fault && (await scheduler.step())) {
      assert.ok(scheduler.steps < MAX_STEPS, 'the run never ends');
      if (scheduler.steps < STORMY_STEPS && random.chance(faultRate)) disturb();
    }
  } finally {
    for (const { subscription } of running) subscription.unsubscribe();
  }
  if (fault) throw fault;
  for (const { seen, commands, digests, answers } of references) {
    assert.equal(seen.envelopes.length, commands.length, 'the ring hung before the last command');
    assert.deepEqual(digestsOf(seen.envelopes), digests, 'the digests differ from those of the undisturbed run');
    assert.equal(seen.answers.size, answers.size, 'a client never got its answer');
  }
  return counts;
}

async function simulate(seed: number) {
  try {
    return await run(seed);
  } catch (cause) {
    throw new Error(`seed ${seed}: ${cause.message.split('\n')[0]} (rerun with: npm run faults -- 1 ${seed})`, {
      cause,
    });
  }
}

export async function simulateSeeds(count: number, first = 1) {
  const totals = { crashes: 0, zombies: 0, restores: 0 };
  for (let seed = first; seed < first + count; seed++) {
    for (const [name, value] of Object.entries(await simulate(seed))) totals[name] += value;
  }
  return totals;
}

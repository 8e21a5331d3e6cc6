/** Every run. What is in this folder is frozen: add runs under new names, and change none. */
import { BAD_COMMANDS } from '../../rules-1/inputs/bad-commands.ts';
import { BAD_SETTINGS } from '../../rules-1/inputs/bad-settings.ts';
import type { Answer, Command, Run, Script } from '../../rules-1/inputs/commands.ts';
import { EXTREMES } from '../../rules-1/inputs/extremes.ts';
import { MATRIX } from '../../rules-1/inputs/matrix.ts';
import { runOf } from '../../rules-1/inputs/sketch.ts';
import { withContext } from './client.ts';
import { CHECKPOINT, UPGRADE } from './commands.ts';
import { featuresOf } from './features.ts';

const CHECKPOINT_EVERY = 2_500;
/** The extremes stretch the adaptive learners further, and the other presets have the learners of rules 1. */
const OF_MATRIX = /^(upfront|bandit)-adaptive-clock|^(auction|full)-adaptive-rounds|(asap-rounds|gradient-clock)$/;

/** An open that asks for rules 1 no longer does. */
function underRules2(command: Command | Buffer): Command | Buffer {
  if (!('type' in command) || command.type !== 'open') return command;
  return { ...command, settings: command.settings?.replace(',"rules":1', '') };
}

/** On a partition that begins with an upgrade, and has checkpoints. */
function upgraded(run: Run): Run {
  function* script(): Script {
    yield { command: UPGRADE };
    const records = run.script();
    let answer: Answer | null = null;
    for (let [next, count] = [records.next(), 1]; !next.done; [next, count] = [records.next(answer), count + 1]) {
      answer = yield { command: underRules2(next.value.command), appendedAt: next.value.appendedAt };
      if (count % CHECKPOINT_EVERY === 0) yield { command: CHECKPOINT };
    }
  }
  return { ...run, script };
}

const FEATURES = Object.entries(featuresOf(2_000)).map(([name, sketch]) => ({
  name,
  script: () => withContext(name, sketch),
}));

/** Long enough for the dual to let go of silent bids. A few wins come after that. */
const SILENT_LOSSES = runOf('silent-losses', {
  feedback: 'auction',
  requests: 12_000,
  missing: () => 0.3,
  delay: (_, random) => (random.chance(0.01) ? 7_000 : random.below(6)),
});

export const RUNS: Run[] = [
  ...FEATURES,
  ...MATRIX.filter(({ name }) => OF_MATRIX.test(name)),
  ...EXTREMES,
  ...BAD_SETTINGS,
  ...BAD_COMMANDS.filter(({ name }) => /bandit|auction|turn|partition/.test(name)),
  SILENT_LOSSES,
].map(upgraded);

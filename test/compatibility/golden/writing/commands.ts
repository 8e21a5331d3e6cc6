/** The commands of the golden files: campaigns of both rules, with every preset, feedback and feature. */
import { Loop } from '@paceline/engine';
import { type Command, commandCodec, UPGRADE } from '@paceline/schemas';
import type { Script } from '../../rules-1/inputs/commands.ts';
import { withContext } from '../../rules-2/inputs/client.ts';
import { featuresOf } from '../../rules-2/inputs/features.ts';
import { interleave, streams } from '../streams.ts';

const REQUESTS = 100;
const LENGTH = 24;
/** How many commands of each older campaign come before the upgrade. */
const EARLY = 10;

/** A script's outcomes depend on its decisions, which depend on no other campaign. */
function commandsOf(script: Script): Command[] {
  const [loop, commands] = [new Loop(), []];
  loop.send(UPGRADE);
  for (let next = script.next(); !next.done;) {
    commands.push(commandCodec.decode(next.value.command as Buffer));
    next = script.next(loop.send(commands.at(-1)).answer);
  }
  return commands;
}

/** Every stream is equally far along at any point. */
function merged(all: readonly Command[][]): Command[] {
  const placed = all.flatMap((stream) => stream.map((command, at) => ({ command, share: at / stream.length })));
  return placed.sort((a, b) => a.share - b.share).map(({ command }) => command);
}

export function goldenCommands(): Command[] {
  const older = streams('older-', EARLY + LENGTH);
  const features = Object.entries(featuresOf(REQUESTS)).map(([name, sketch]) => commandsOf(withContext(name, sketch)));
  return [
    ...interleave(older, 0, EARLY),
    UPGRADE,
    ...merged([...older.map((stream) => stream.slice(EARLY)), ...streams('newer-', LENGTH), ...features]),
  ];
}

/** One Kafka process, which can be killed and started again on the same files and ports. */
import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, openSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

const START_TIMEOUT_MS = 180_000;
const STARTED = 'Kafka Server started';

export class KafkaNode {
  private child: ChildProcess | undefined;

  constructor(
    readonly id: number,
    readonly address: string,
    readonly folder: string,
    private readonly javaArguments: readonly string[],
  ) {}

  get running(): boolean {
    return this.child?.exitCode === null && this.child.signalCode === null;
  }

  /** Resolves once the broker takes requests. */
  async start(): Promise<void> {
    const logFile = join(this.folder, 'server.log');
    const output = openSync(logFile, 'w');
    const logging = [
      '-Dorg.slf4j.simpleLogger.defaultLogLevel=warn',
      '-Dorg.slf4j.simpleLogger.log.kafka.server.KafkaRaftServer=info',
    ];
    const child = spawn('java', [...logging, ...this.javaArguments, 'kafka.Kafka', 'server.properties'], {
      cwd: this.folder,
      stdio: ['ignore', output, output],
    });
    closeSync(output);
    this.child = child;
    const kill = (): boolean => child.kill('SIGKILL');
    process.once('exit', kill);
    child.once('exit', () => process.off('exit', kill));

    const deadline = performance.now() + START_TIMEOUT_MS;
    while (!readFileSync(logFile, 'utf8').includes(STARTED)) {
      if (!this.running || performance.now() > deadline) {
        await this.stop();
        throw new Error(`Kafka did not start:\n${readFileSync(logFile, 'utf8').slice(-3000)}`);
      }
      await sleep(100);
    }
  }

  async stop(signal: 'SIGKILL' | 'SIGTERM' = 'SIGKILL'): Promise<void> {
    if (!this.running) return;
    this.child!.kill(signal);
    await once(this.child!, 'exit');
  }
}

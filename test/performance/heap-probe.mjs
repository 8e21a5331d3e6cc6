/** Loaded into a service: on SIGUSR2, each of its threads collects garbage and prints what memory is left in use. */
import { basename } from 'node:path';
import { BroadcastChannel, isMainThread } from 'node:worker_threads';

const channel = new BroadcastChannel('heap-probe');

function report() {
  globalThis.gc();
  globalThis.gc();
  const { heapUsed, external, rss } = process.memoryUsage();
  const thread = isMainThread ? 'main' : basename(process.argv[1], '.worker.js');
  console.log(JSON.stringify({ thread, liveBytes: heapUsed + external, residentBytes: rss }));
}

if (isMainThread) process.on('SIGUSR2', () => (report(), channel.postMessage(null)));
else channel.onmessage = report;
channel.unref();

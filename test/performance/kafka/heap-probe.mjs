/** Loaded into a service by the benchmark: on SIGUSR2, collects garbage and prints what memory is left in use. */
process.on('SIGUSR2', () => {
  globalThis.gc();
  globalThis.gc();
  const { heapUsed, external } = process.memoryUsage();
  console.log(JSON.stringify({ liveBytes: heapUsed + external }));
});

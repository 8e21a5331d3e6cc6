/** Latency and throughput, against Kafka Streams and against Paceline's own slow settings. */
import { figure, ratio, spread } from '../report.ts';
import { interleave } from './systems.ts';

const REPEATS = 3;
const EXACTLY_ONCE = 'Streams, exactly once';
const AT_LEAST_ONCE = 'Streams, at least once';

export async function* latency(bench) {
  const systems = {
    Paceline: await bench.paceline(),
    [EXACTLY_ONCE]: await bench.relay('exactly_once_v2', 10),
    [AT_LEAST_ONCE]: await bench.relay('at_least_once', 30_000),
  };
  await interleave(systems, 2, ({ load }) => load.latency(1000, 10));
  for (const rate of [100, 1000]) {
    const runs = await interleave(systems, REPEATS, ({ load }) => load.latency(rate, 5));
    const of = (name, statistic) => runs[name].map((run) => run[statistic]);
    for (const [statistic, most] of Object.entries({ median: 0.25, p99: 0.5 })) {
      const what = `${statistic} latency at ${rate} a second`;
      for (const name of Object.keys(systems)) yield figure(`${what}: ${name}`, spread(of(name, statistic), ' ms'));
      const ours = of('Paceline', statistic);
      yield ratio(`${what}, against exactly once`, ours, of(EXACTLY_ONCE, statistic), { most });
      yield ratio(`${what}, against at least once`, ours, of(AT_LEAST_ONCE, statistic));
    }
  }
}

export async function* throughput(bench) {
  const systems = {
    'lag 500': await bench.paceline(),
    'lag 0': await bench.paceline({ lag: 0 }),
    [AT_LEAST_ONCE]: await bench.relay('at_least_once', 30_000),
  };
  const burst = ({ load }, name) => load.burst(name === 'lag 0' ? 1000 : 60_000);
  await interleave(systems, 2, burst);
  const runs = await interleave(systems, REPEATS, burst);
  for (const [name, rates] of Object.entries(runs))
    yield figure(`rounds a second, one campaign: ${name}`, spread(rates, ''));
  yield ratio('rounds a second, against lag 0', runs['lag 500'], runs['lag 0'], { least: 30 });
  yield ratio('rounds a second, against the relay', runs['lag 500'], runs[AT_LEAST_ONCE]);
}

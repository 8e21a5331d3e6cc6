import { readFileSync } from 'node:fs';

/** So far, of a process or of its main thread alone. On a busy machine this says more than the clock does. */
export function cpuSeconds({ child: { pid } }, ofMainThread = false) {
  const path = ofMainThread ? `/proc/${pid}/task/${pid}/stat` : `/proc/${pid}/stat`;
  const [user, system] = readFileSync(path, 'utf8').split(') ').at(-1).split(' ').slice(11);
  return (Number(user) + Number(system)) / 100;
}

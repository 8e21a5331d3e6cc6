/** What the primal knows that an operator wants: how long requests wait for their prices. */
import { liveGauge } from '@paceline/runtime/gauge';
import type { Registry } from 'prom-client';
import type { Inbox } from './inbox.ts';

/** How long each partition that waits for a price has done so. */
export function priceWaitsMs(inboxes: ReadonlyMap<number, Inbox>): Map<number, number> {
  const waits = new Map<number, number>();
  for (const [partition, { waitingSinceMs }] of inboxes) {
    if (waitingSinceMs !== null) waits.set(partition, performance.now() - waitingSinceMs);
  }
  return waits;
}

export function primalMetrics(registry: Registry, inboxes: ReadonlyMap<number, Inbox>): void {
  const help = 'The longest that a request has now waited for its price.';
  liveGauge(registry, 'paceline_price_wait_seconds', help, ['service'], () => [
    [{ service: 'primal' }, Math.max(0, ...priceWaitsMs(inboxes).values()) / 1000],
  ]);
}

// The SDK sorts and stringifies the labels on every `add`, which costs more than all else in an evaluation. So these
// counters sum in plain numbers, and hand the sums to the real ones when a reader collects. Observable counters would
// be simpler, but give wrong sums under a View that drops labels.
import type { Attributes, Counter, Meter } from '@opentelemetry/api';
import { FLUSH_GAUGE } from '../names.js';
import { isSdkMeter, liftSeriesLimit } from './sdk-internals.js';

const MAX_HELD_SUMS = 10_000;

/** One series of a counter. */
export interface Series {
  add(amount: number): void;
}

/** Gives the series of `counter`. They hold their sums back until `meter` is collected, where that is safe. */
export function seriesOf(meter: Meter, counter: Counter): (labels: Attributes) => Series {
  // Deno at exit, and dd-trace at every export, read the counters without running the callbacks first.
  if (!isSdkMeter(meter)) return (labels) => ({ add: (amount) => counter.add(amount, labels) });
  liftSeriesLimit(counter);
  const holding: HeldSeries[] = [];
  beforeCollection(meter, () => flush(holding));
  return (labels) => new HeldSeries(counter, labels, holding);
}

/** The SDK runs observable callbacks before it reads any instrument. This one observes nothing, so it is never exported. */
export function beforeCollection(meter: Meter, callback: () => void): void {
  meter.createObservableGauge(FLUSH_GAUGE).addCallback(callback);
}

class HeldSeries implements Series {
  private isHolding = false;
  private sum = 0;

  /** @param holding the counter's series that have been added to since the last collection */
  constructor(
    private readonly counter: Counter,
    private readonly labels: Attributes,
    private readonly holding: HeldSeries[],
  ) {}

  add(amount: number): void {
    if (this.isHolding) {
      this.sum += amount;
      return;
    }
    if (this.holding.length >= MAX_HELD_SUMS) flush(this.holding);
    // The first count after a collection goes straight through, because the SDK takes the series' start time from it.
    this.counter.add(amount, this.labels);
    this.isHolding = true;
    this.holding.push(this);
  }

  handOver(): void {
    if (this.sum !== 0) this.counter.add(this.sum, this.labels);
    this.sum = 0;
    this.isHolding = false;
  }
}

function flush(holding: HeldSeries[]): void {
  for (const series of holding.splice(0)) series.handOver();
}

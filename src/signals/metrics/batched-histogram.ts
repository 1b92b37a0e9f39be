// One call of the SDK's `record` in a long evaluation runs cold. Dozens in a row cost about 40% less each.
import { type Attributes, type Histogram, type Meter, ROOT_CONTEXT } from '@opentelemetry/api';
import { beforeCollection } from '../../sdks/held-counters.js';
import { isSdkMeter, liftSeriesLimit } from '../../sdks/sdk-internals.js';

const BATCH_SIZE = 64;

export type RecordValue = (value: number, labels: Attributes) => void;

/** Records in `histogram`. It holds values back until it has a batch or `meter` is collected, where that is safe. */
export function batched(meter: Meter, histogram: Histogram): RecordValue {
  if (!isSdkMeter(meter)) return (value, labels) => histogram.record(value, labels);
  liftSeriesLimit(histogram);
  const held: { value: number; labels: Attributes }[] = [];
  let begun = new WeakSet<Attributes>();

  function handOver(): void {
    // The active context is that of one request, and the batch is of many.
    for (const { value, labels } of held.splice(0)) histogram.record(value, labels, ROOT_CONTEXT);
  }

  beforeCollection(meter, () => {
    handOver();
    begun = new WeakSet();
  });

  return (value, labels) => {
    held.push({ value, labels });
    if (held.length < BATCH_SIZE && begun.has(labels)) return;
    // The SDK takes a series' start time from its first value after a collection, so that one does not wait.
    begun.add(labels);
    handOver();
  };
}

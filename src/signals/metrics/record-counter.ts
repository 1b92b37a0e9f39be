import type { Meter } from '@opentelemetry/api';
import { LabelLimits } from '../../limits/label-limits.js';
import type { TelemetryRecord } from '../../options/types.js';
import { wholeNumbers } from '../../sdks/otel-providers.js';
import { liftSeriesLimit } from '../../sdks/sdk-internals.js';
import { toText } from '../../support/text.js';

export type CountRecord = (record: TelemetryRecord) => void;

/** Makes a counter of records, labelled with a few of their attributes. */
export function recordCounter(meter: Meter, name: string, description: string, labels: string[]): CountRecord {
  const counter = meter.createCounter(name, wholeNumbers(meter, description));
  liftSeriesLimit(counter);
  const limits = new LabelLimits();
  return ({ attributes }) =>
    counter.add(1, limits.series(name, limits.admit(labels.map((label) => [label, toText(attributes[label])]))));
}

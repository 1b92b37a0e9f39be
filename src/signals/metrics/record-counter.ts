import { type Meter, ValueType } from '@opentelemetry/api';
import type { TelemetryRecord } from '../../options/types.js';
import { toText } from '../../support/text.js';
import { LabelLimits } from './label-limits.js';

export type CountRecord = (record: TelemetryRecord) => void;

/** Makes a counter of records, labelled with a few of their attributes. */
export function recordCounter(meter: Meter, name: string, description: string, labels: string[]): CountRecord {
  const counter = meter.createCounter(name, { description, valueType: ValueType.INT });
  const limits = new LabelLimits();
  return ({ attributes }) => counter.add(1, limits.admit(labels.map((label) => [label, toText(attributes[label])])));
}

import { type Attributes, type Meter, ValueType } from '@opentelemetry/api';
import { LabelLimits } from './cardinality.js';

export type CountEvent = (attributes: Attributes) => void;

/** Makes a counter of records, labelled with a few of their attributes, each within the limit on cardinality. */
export function eventCounter(meter: Meter, name: string, description: string, labels: string[]): CountEvent {
  const counter = meter.createCounter(name, { description, valueType: ValueType.INT });
  const limits = new LabelLimits();
  return (attributes) => counter.add(1, limits.pick(attributes, labels));
}

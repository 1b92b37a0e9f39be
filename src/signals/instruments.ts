import { type Counter, type Histogram, type Meter, type UpDownCounter, ValueType } from '@opentelemetry/api';
import { KeyLimits, LabelLimits } from './cardinality.js';
import { Tally } from './tally.js';

/** In seconds: from a look-up in memory to a remote call that times out. */
const DURATION_BUCKETS = [
  0.00001, 0.000025, 0.00005, 0.0001, 0.00025, 0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5,
  5, 10,
];

/** The evaluation metrics of one meter provider. */
export interface Instruments {
  requests: Counter;
  successes: Counter;
  errors: Counter;
  active: UpDownCounter;
  duration: Histogram;
  tally: Tally;
  keys: KeyLimits;
  /** The limits on labels that belong to no one flag. */
  shared: LabelLimits;
}

export function createInstruments(meter: Meter): Instruments {
  const counter = (name: string, description: string): Counter =>
    meter.createCounter(name, { description, valueType: ValueType.INT });
  return {
    requests: counter('feature_flag.evaluation_requests_total', 'Flag evaluations that have finished'),
    successes: counter('feature_flag.evaluation_success_total', 'Flag evaluations that succeeded'),
    errors: counter('feature_flag.evaluation_error_total', 'Flag evaluations that failed'),
    active: meter.createUpDownCounter('feature_flag.evaluation_active_count', {
      description: 'Flag evaluations under way',
      valueType: ValueType.INT,
    }),
    duration: meter.createHistogram('feature_flag.evaluation.duration', {
      description: 'Time that a flag evaluation took',
      unit: 's',
      advice: { explicitBucketBoundaries: DURATION_BUCKETS },
    }),
    tally: new Tally(meter),
    keys: new KeyLimits(),
    shared: new LabelLimits(),
  };
}

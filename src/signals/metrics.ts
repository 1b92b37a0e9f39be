import type { Attributes, UpDownCounter } from '@opentelemetry/api';
import type { MetricsHookOptions } from '../options.js';
import type { Policy } from '../record/policy.js';
import { createInstruments } from './instruments.js';
import { Labels } from './labels.js';
import { followInstruments } from './providers.js';
import type { Signal } from './signal.js';

interface Started {
  at: number;
  /** The counter that was raised, and its series. The provider and the limits may differ by the time it is lowered. */
  active?: UpDownCounter;
  labels?: Attributes;
}

/** Counts and times evaluations. They are counted when they finish, since only then is it known whether the key is real. */
export function metricsSignal(
  { meterProvider, metricAttributes }: MetricsHookOptions,
  policy: Policy,
): Signal<Started> {
  const currentInstruments = followInstruments(meterProvider, createInstruments);
  const labeller = new Labels(policy, metricAttributes && [...metricAttributes]);

  return {
    name: 'recording metrics',
    start(hookContext) {
      const instruments = currentInstruments();
      const labels = instruments && labeller.started(instruments, hookContext);
      instruments?.active.add(1, labels);
      return { at: performance.now(), active: instruments?.active, labels };
    },
    finish(evaluation, started) {
      const finishedAt = performance.now();
      started?.active?.add(-1, started.labels);
      const instruments = currentInstruments();
      if (!instruments) return;
      const { request, outcome, duration } = labeller.finished(instruments, evaluation);
      instruments.requests.add(1, request);
      (evaluation.failed ? instruments.errors : instruments.successes).add(1, outcome);
      if (started) instruments.duration.record((finishedAt - started.at) / 1000, duration);
    },
  };
}

import type { Attributes } from '@opentelemetry/api';
import type { MetricsHookOptions } from '../options.js';
import type { Policy } from '../record/policy.js';
import { type FlagLimits, labelSet } from './cardinality.js';
import { createInstruments, type Instruments } from './instruments.js';
import { Labels, type LabelValues } from './labels.js';
import { followInstruments } from './providers.js';
import type { Signal } from './signal.js';
import { Memo, Series } from './tally.js';

interface Started {
  at: number;
  /** The series that was raised. The provider and the limits may differ by the time it is lowered. */
  active: Series | undefined;
}

/** Where a finished evaluation is counted and timed. */
interface Finished {
  requests: Series;
  outcome: Series;
  durationLabels: Attributes;
}

/** Counts and times evaluations. They are counted when they finish, since only then is it known whether the key is real. */
export function metricsSignal(
  { meterProvider, metricAttributes }: MetricsHookOptions,
  policy: Policy,
): Signal<Started> {
  const currentInstruments = followInstruments(meterProvider, createInstruments);
  const labels = new Labels(policy, metricAttributes);
  const { names } = labels;
  const activeMemo = new Memo<Series>();
  const finishedMemo = new Memo<Finished>();

  function identify({ shared }: Instruments, flag: FlagLimits, { provider }: LabelValues): Attributes {
    return { ...labelSet([[names.key, flag.key]]), ...labelSet([[names.provider, provider]], shared) };
  }

  function activeSeries(instruments: Instruments, values: LabelValues): Series {
    const flag = instruments.keys.admit(values.key, false);
    const node = activeMemo.start().at(flag).at(values.provider);
    return (node.value ??= new Series(instruments.tally, instruments.active, identify(instruments, flag, values)));
  }

  function finishedSeries(instruments: Instruments, values: LabelValues, failed: boolean): Finished {
    const { key, provider, variant, reason, errorType, extras } = values;
    const flag = instruments.keys.admit(key, !failed);
    let node = finishedMemo
      .start()
      .at(flag)
      .at(provider)
      .at(failed)
      .at(failed ? errorType : variant)
      .at(reason);
    if (extras) for (const [name, value] of extras) node = node.at(name).at(value);
    return (node.value ??= createFinished(instruments, flag, values, failed));
  }

  function createFinished(instruments: Instruments, flag: FlagLimits, values: LabelValues, failed: boolean): Finished {
    const { tally, requests, successes, errors, shared } = instruments;
    const { provider, variant, reason, errorType, extras = [] } = values;
    const identity = identify(instruments, flag, values);
    const result = labelSet(
      [[names.variant, variant], [names.reason, reason], [names.errorType, errorType], ...extras],
      flag,
    );
    return {
      requests: new Series(tally, requests, identity),
      outcome: new Series(tally, failed ? errors : successes, { ...identity, ...result }),
      durationLabels: labelSet(
        [
          [names.provider, provider],
          [names.errorType, errorType],
        ],
        shared,
      ),
    };
  }

  return {
    name: 'recording metrics',
    start(hookContext) {
      const instruments = currentInstruments();
      const active = instruments && activeSeries(instruments, labels.started(hookContext));
      active?.add(1);
      return { at: performance.now(), active };
    },
    finish(evaluation, started) {
      const finishedAt = performance.now();
      started?.active?.add(-1);
      const instruments = currentInstruments();
      if (!instruments) return;
      const { requests, outcome, durationLabels } = finishedSeries(
        instruments,
        labels.finished(evaluation),
        evaluation.failed,
      );
      requests.add(1);
      outcome.add(1);
      if (started) instruments.duration.record((finishedAt - started.at) / 1000, durationLabels);
    },
  };
}

import type { Logger } from '@openfeature/core';
import type { SignalName, TelemetryHookOptions } from '../options/types.js';
import { logEventSignal } from '../signals/logs/log-event.js';
import { metricsSignal } from '../signals/metrics/evaluations.js';
import type { SignalFactory } from '../signals/signal.js';
import { spanAttributeSignal } from '../signals/traces/span-attribute.js';
import { spanEventSignal } from '../signals/traces/span-event.js';
import { spanSignal } from '../signals/traces/span.js';
import { BuiltInHook } from './built-in-hook.js';

// The span comes first, so that it does not time the others, and so that they can find it in the hook data.
const SIGNALS: Record<SignalName, SignalFactory> = {
  span: spanSignal,
  spanEvent: spanEventSignal,
  event: logEventSignal,
  spanAttribute: spanAttributeSignal,
  // The mapper also serves traces here, so its attributes become labels only by name.
  metrics: (options, gate) => metricsSignal({ ...options, metricAttributes: options.metricAttributes ?? [] }, gate),
};

function pickSignals({
  signals = ['spanEvent', 'spanAttribute', 'metrics'],
  requests,
}: TelemetryHookOptions): SignalFactory[] {
  const wanted = requests ? [...signals, 'spanAttribute'] : signals;
  return (Object.keys(SIGNALS) as SignalName[]).filter((name) => wanted.includes(name)).map((name) => SIGNALS[name]);
}

/** Emits several signals from one record: by default a span event, a span attribute and metrics. */
export class TelemetryHook extends BuiltInHook {
  constructor(options?: TelemetryHookOptions, logger?: Logger) {
    super(options, logger, { name: 'TelemetryHook', pickSignals });
  }
}

import type { Logger } from '@openfeature/core';
import type {
  EventHookOptions,
  MetricsHookOptions,
  SignalName,
  SpanAttributeHookOptions,
  SpanEventHookOptions,
  SpanHookOptions,
  TelemetryHookOptions,
} from '../options/types.js';
import { applyRequests } from '../setup/requests-option.js';
import { logEventSignal } from '../signals/logs/log-event.js';
import { metricsSignal } from '../signals/metrics/evaluations.js';
import type { SignalFactory } from '../signals/signal.js';
import { spanAttributeSignal } from '../signals/traces/span-attribute.js';
import { spanEventSignal } from '../signals/traces/span-event.js';
import { spanSignal } from '../signals/traces/span.js';
import { BuiltIn, OpenTelemetryHook } from './open-telemetry-hook.js';

/** A hook that writes to OpenTelemetry through the signals that it gives the base class. */
abstract class BuiltInHook extends OpenTelemetryHook {
  /** Never called. To get the records, extend `OpenTelemetryHook` itself. */
  protected emit(): void {}
}

/** Adds an event to the active span for each evaluation. */
export class SpanEventHook extends BuiltInHook {
  constructor(options?: SpanEventHookOptions, logger?: Logger) {
    super(options, logger, new BuiltIn('SpanEventHook', () => [spanEventSignal]));
  }
}

/** Sets `flag.evaluation.<key>` on the request's span and the active one, which every backend can search and group by. */
export class SpanAttributeHook extends BuiltInHook {
  constructor(options?: SpanAttributeHookOptions, logger?: Logger) {
    super(options, logger, new BuiltIn('SpanAttributeHook', () => [spanAttributeSignal], applyRequests));
  }
}

/** Emits a log event, tied to the active trace, for each evaluation. */
export class EventHook extends BuiltInHook {
  constructor(options?: EventHookOptions, logger?: Logger) {
    super(options, logger, new BuiltIn('EventHook', () => [logEventSignal]));
  }
}

/** Records a span for each evaluation. */
export class SpanHook extends BuiltInHook {
  constructor(options?: SpanHookOptions, logger?: Logger) {
    super(options, logger, new BuiltIn('SpanHook', () => [spanSignal]));
  }
}

/** Counts and times evaluations. */
export class MetricsHook extends BuiltInHook {
  constructor(options?: MetricsHookOptions, logger?: Logger) {
    super(options, logger, new BuiltIn('MetricsHook', () => [metricsSignal]));
  }
}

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
    super(options, logger, new BuiltIn('TelemetryHook', pickSignals, applyRequests));
  }
}

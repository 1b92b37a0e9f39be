// The bare OpenTelemetry calls, with ready-made attributes.
import type { Hook, HookContext } from '@openfeature/server-sdk';
import { metrics, type Span, trace } from '@opentelemetry/api';
import { logs } from '@opentelemetry/api-logs';
import './sdk.js';

const NAME = 'feature_flag.evaluation';
const provider = { 'feature_flag.provider.name': 'bench' };
const flag = { 'feature_flag.key': 'flag-0', ...provider };
const result = { ...flag, 'feature_flag.result.variant': 'on', 'feature_flag.result.reason': 'targeting_match' };
const attributes = { ...result, 'feature_flag.result.value': true, 'feature_flag.context.id': 'user-1' };

const requestLabels = { 'feature_flag.key': 'flag-0', 'feature_flag.result.variant': 'on' };
const attributeNames = new Map(Array.from({ length: 30 }, (_, id) => [`flag-${id}`, `flag.evaluation.flag-${id}`]));

const tracer = trace.getTracer('floor');
const logger = logs.getLogger('floor');
const meter = metrics.getMeter('floor');
const active = meter.createUpDownCounter('active');
const requests = meter.createCounter('requests');
const successes = meter.createCounter('successes');
const duration = meter.createHistogram('duration');
const requestDuration = meter.createHistogram('request');

function addEvent(): void {
  trace.getActiveSpan()?.addEvent(NAME, attributes);
}

function emitLog(): void {
  logger.emit({ eventName: NAME, attributes });
}

function count(): void {
  active.add(1, flag);
  requests.add(1, flag);
  successes.add(1, result);
  active.add(-1, flag);
  duration.record(0.0001, provider);
}

let span: Span;
let startedAt = 0;

function startClock(): void {
  startedAt = performance.now();
}

/** What `new TelemetryHook()` writes, but for its counters. */
function writeAll({ flagKey }: HookContext): void {
  const name = attributeNames.get(flagKey) ?? flagKey;
  trace.getActiveSpan()?.addEvent(NAME, attributes).setAttribute(name, 'on');
  duration.record((performance.now() - startedAt) / 1000, provider);
}

export const floor = {
  spanEvent: { finally: addEvent },
  event: { finally: emitLog },
  span: {
    before: () => void (span = tracer.startSpan(NAME)),
    finally: () => span.setAttributes(attributes).end(),
  },
  metrics: { finally: count },
  all: {
    finally() {
      addEvent();
      emitLog();
      count();
    },
  },
  telemetryHook: { before: startClock, finally: writeAll },
  withoutEvent: {
    before: startClock,
    finally({ flagKey }) {
      trace.getActiveSpan()?.setAttribute(attributeNames.get(flagKey) ?? flagKey, 'on');
      duration.record((performance.now() - startedAt) / 1000, provider);
    },
  },
  withRequest: {
    before: startClock,
    finally(hookContext) {
      writeAll(hookContext);
      requestDuration.record(0.01, requestLabels);
    },
  },
} satisfies Record<string, Hook>;

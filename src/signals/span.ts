import { context, isSpanContextValid, type Span, trace } from '@opentelemetry/api';
import type { SpanHookOptions } from '../options.js';
import { KEY } from '../record/names.js';
import type { Policy } from '../record/policy.js';
import { toText } from '../record/text.js';
import { followTracer } from './providers.js';
import type { Signal } from './signal.js';
import { markFailed } from './span-status.js';

/** The key under which `SpanHook` keeps the evaluation's span in its hook data, where callbacks and subclasses can read it. */
export const EVALUATION_SPAN_KEY = 'openfeature-otel-hooks.span';

/** Wraps each evaluation in a span that carries its record. */
export function spanSignal(
  { tracerProvider, requireParentSpan }: SpanHookOptions,
  { privacy, convention }: Policy,
): Signal<Span> {
  const currentTracer = followTracer(tracerProvider);
  const showsKey = !privacy.excludes(KEY);

  return {
    name: 'recording the span',
    start({ flagKey, hookData }) {
      if (requireParentSpan && !insideTrace()) return undefined;
      // A sampler sees only the attributes that a span starts with.
      const attributes = showsKey ? { [KEY]: toText(flagKey) } : undefined;
      const span = currentTracer()?.startSpan(convention.event, { attributes });
      hookData.set(EVALUATION_SPAN_KEY, span);
      return span;
    },
    finish(evaluation, span) {
      try {
        if (!span?.isRecording()) return;
        const { record, exception } = evaluation;
        if (record.name !== convention.event) span.updateName(record.name);
        span.setAttributes(record.attributes);
        if (exception) span.addEvent(exception.name, exception.attributes);
        if (evaluation.failed) markFailed(span, record, convention);
      } finally {
        span?.end();
      }
    },
  };
}

function insideTrace(): boolean {
  const parent = trace.getSpanContext(context.active());
  return parent !== undefined && isSpanContextValid(parent);
}

import { type Span, trace } from '@opentelemetry/api';
import type { SpanEventHookOptions } from '../options.js';
import type { Evaluation } from '../record/evaluation.js';
import type { Policy } from '../record/policy.js';
import { Dedupe } from './dedupe.js';
import type { Signal } from './signal.js';
import { budgetOf, DEFAULT_MAX_EVENTS } from './span-budget.js';
import { markFailed } from './span-status.js';

const DROPPED = 'feature_flag.dropped_evaluations';

/** Adds each record to the active span as an event. */
export function spanEventSignal(options: SpanEventHookOptions, policy: Policy): Signal {
  const { setSpanErrorStatus, dedupe, maxEventsPerSpan = DEFAULT_MAX_EVENTS } = options;
  // Not `perSpan`: this memory must also end with its hook, which may be built anew for each evaluation.
  const memories = new WeakMap<Span, Dedupe>();

  function addEvents(span: Span, evaluation: Evaluation): boolean {
    const budget = budgetOf(span);
    budget.limit = maxEventsPerSpan;
    if (!budget.admit(evaluation.hookContext.flagKey, gist(evaluation))) {
      if (!policy.privacy.excludes(DROPPED)) span.setAttribute(DROPPED, ++budget.dropped);
      return false;
    }
    const { record, exception } = evaluation;
    if (exception && budget.admitCompanion()) span.addEvent(exception.name, exception.attributes);
    span.addEvent(record.name, record.attributes);
    return true;
  }

  function memoryOf(span: Span): Dedupe {
    let memory = memories.get(span);
    if (!memory) memories.set(span, (memory = new Dedupe({ windowMs: Infinity }, policy.maxValueLength)));
    return memory;
  }

  return {
    name: 'adding the span event',
    finish(evaluation) {
      const span = trace.getActiveSpan();
      if (!span?.isRecording()) return;
      if (setSpanErrorStatus && evaluation.failed) markFailed(span, evaluation.record, policy.convention);
      if (dedupe) memoryOf(span).unlessRepeat(evaluation, () => addEvents(span, evaluation));
      else addEvents(span, evaluation);
    },
  };
}

/** Enough of a result to see that it changed, without serialising an object for an event that may be dropped. */
function gist({ outcome, details }: Evaluation): unknown {
  return outcome.errorType ?? outcome.variant ?? (typeof details.value === 'object' ? undefined : details.value);
}

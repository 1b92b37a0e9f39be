import { trace } from '@opentelemetry/api';
import type { SpanAttributeHookOptions } from '../options.js';
import { emittedName } from '../record/conventions.js';
import { KEY, VALUE, VARIANT } from '../record/names.js';
import type { Policy } from '../record/policy.js';
import type { Signal } from './signal.js';
import { perSpan } from './span-state.js';

// Shared by all hooks: a span keeps 128 attributes and refuses the newest, which would be the application's.
const namesOn = /* @__PURE__ */ perSpan(() => new Set<string>());

/** Sets one attribute for each flag on the active span. */
export function spanAttributeSignal(options: SpanAttributeHookOptions, { privacy, convention }: Policy): Signal {
  const { attributePrefix = 'flag.evaluation.', maxFlagsPerSpan = 32 } = options;
  const variantName = emittedName(convention, VARIANT) ?? VARIANT;

  return {
    name: 'setting the span attribute',
    finish(evaluation) {
      const span = trace.getActiveSpan();
      if (!span?.isRecording()) return;
      const attributes = evaluation.briefAttributes;
      const key = attributes[KEY];
      const result = attributes[variantName] ?? evaluation.record.attributes[VALUE];
      if (key === undefined || result === undefined) return;
      const name = attributePrefix + key;
      if (privacy.excludes(name)) return;

      const names = namesOn(span);
      if (names.size < maxFlagsPerSpan) names.add(name);
      if (names.has(name)) span.setAttribute(name, result);
    },
  };
}

import type { Attributes } from '@opentelemetry/api';

/** Marks a span that the sampler dropped, and that is recorded only so that its request is measured. It is never exported. */
export const UNSAMPLED = 'openfeature_otel_hooks.unsampled';

export function isOnlyMeasured(span: object): boolean {
  return (span as { attributes?: Attributes }).attributes?.[UNSAMPLED] !== undefined;
}

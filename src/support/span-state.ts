import type { Span } from '@opentelemetry/api';

/**
 * Returns a function that gives each span its own state, for as long as the span lives. The state sits on the span
 * under a private symbol, because a WeakMap entry for every request costs more than building the record.
 */
export function perSpan<T>(create: (span: Span) => T): (span: Span) => T {
  const key = Symbol('openfeature-otel-hooks');
  return (span) => ((span as Span & { [key]?: () => T })[key] ??= hide(create(span)))();
}

/** State holds ids and values from before the privacy options. In a closure, they stay out of a printed span. */
function hide<T>(state: T): () => T {
  return () => state;
}

// An app can hold several copies of this package: ESM and CommonJS, or one in each bundle. They find each other's state
// under these keys. Raise the version when the shape of any such state changes.
import type { Span } from '@opentelemetry/api';

const keyOf = (name: string): symbol => Symbol.for(`openfeature-otel-hooks.v3.${name}`);

/** Returns a function that gives the one state of this name in the process. */
export function perProcess<T>(name: string, create: () => T): () => T {
  let state: T | undefined;
  return () => (state ??= ((globalThis as Record<symbol, (() => T) | undefined>)[keyOf(name)] ??= hide(create()))());
}

export interface SpanState<T> {
  /** The span's state, if it has any. */
  find(span: object): T | undefined;
  /** The span's state, made on first use. */
  of(span: Span): T;
  set(span: Span, state: T): void;
}

/** Gives each span its own state. It sits on the span, because a WeakMap entry costs more than building the record. */
export function perSpan<T>(name: string, create: (span: Span) => T): SpanState<T> {
  const key = keyOf(name);
  type Holder = Record<symbol, (() => T) | undefined>;
  return {
    find: (span) => (span as Holder)[key]?.(),
    of: (span) => ((span as unknown as Holder)[key] ??= hide(create(span)))(),
    set(span, state) {
      (span as unknown as Holder)[key] = hide(state);
    },
  };
}

/** State holds ids and values from before the privacy options. In a closure, they stay out of a printed span. */
function hide<T>(state: T): () => T {
  return () => state;
}

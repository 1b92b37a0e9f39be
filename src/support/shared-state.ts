// An app can hold several copies of this package: ESM and CommonJS, or one in each bundle. They find each other's state
// under these keys. Raise the version when the shape of any such state changes.
import type { Span } from '@opentelemetry/api';

const STATE_VERSION = 7;

const keyOf = (name: string): symbol => Symbol.for(`openfeature-otel-hooks.v${STATE_VERSION}.${name}`);

/** Returns a function that gives the one state of this name in the process. */
export function perProcess<T>(name: string, create: () => T): () => T {
  let state: T | undefined;
  return () => (state ??= ((globalThis as Record<symbol, (() => T) | undefined>)[keyOf(name)] ??= hide(create()))());
}

export interface ObjectState<T, Owner> {
  /** The object's state, if it has any. */
  find(object: object): T | undefined;
  /** The object's state, made on first use. */
  of(owner: Owner): T;
  set(owner: Owner, state: T): void;
  /** Gives a second object the state of the first. */
  share(first: Owner, second: Owner): void;
}

/**
 * Gives each object its own state. It sits on the object, where a `Proxy` of that finds it too, and because a WeakMap
 * entry costs more than building the record.
 */
export function perObject<T, Owner extends object>(name: string, create: (owner: Owner) => T): ObjectState<T, Owner> {
  const key = keyOf(name);
  type Holder = Record<symbol, (() => T) | undefined>;
  return {
    find: (object) => (object as Holder)[key]?.(),
    of: (owner) => ((owner as Holder)[key] ??= hide(create(owner)))(),
    set(owner, state) {
      (owner as Holder)[key] = hide(state);
    },
    share(first, second) {
      (second as Holder)[key] = (first as Holder)[key];
    },
  };
}

export const perSpan: <T>(name: string, create: (span: Span) => T) => ObjectState<T, Span> = perObject;

/** State holds ids and values from before the privacy options. In a closure, they stay out of a printed span. */
function hide<T>(state: T): () => T {
  return () => state;
}

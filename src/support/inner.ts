/**
 * The key under which a hook or a processor keeps the closures that do its work. A `#private` member would throw when it
 * is read through a `Proxy`, such as Vue's `reactive` makes, and a named one could be replaced by a subclass by chance.
 */
export const INNER: unique symbol = /* @__PURE__ */ Symbol();

/** The key under which the stand-in for an unsampled span keeps what it is told. */
export const NOTES: unique symbol = /* @__PURE__ */ Symbol.for('openfeature-otel-hooks.notes');

/** Whether a span is such a stand-in, or its notes. Neither is ever exported. */
export const isUnsampled = (span: object): boolean => NOTES in span;

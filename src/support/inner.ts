/**
 * The key under which a hook or a processor keeps the closures that do its work. A `#private` member would throw when it
 * is read through a `Proxy`, such as Vue's `reactive` makes, and a named one could be replaced by a subclass by chance.
 */
export const INNER: unique symbol = /* @__PURE__ */ Symbol();

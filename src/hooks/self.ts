/**
 * A hook keeps a function under this key that returns the hook itself. A stage can be called on a `Proxy` of the hook, such
 * as Vue's `reactive` makes, and reading a `#private` member of that would throw into the evaluation.
 */
export const SELF: unique symbol = /* @__PURE__ */ Symbol();

import type { RequestsOptions } from '../options/types.js';
import { perProcess } from '../support/shared-state.js';

/** Each processor that any copy of this package has built, with its options. `instanceof` knows only one copy. */
export const ownProcessors = /* @__PURE__ */ perProcess('processors', () => new WeakMap<object, RequestsOptions>());

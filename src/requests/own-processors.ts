import type { RequestsOptions } from '../options/types.js';
import { perObject } from '../support/shared-state.js';

/** The options of each processor that any copy of this package has built. `instanceof` knows only one copy. */
export const ownProcessors = /* @__PURE__ */ perObject<RequestsOptions, object>('processor', () => ({}));

// Whose settings apply to a provider's requests. A processor that the user has listed comes first, and then the app's
// hooks in the order in which they were built. The preload's come last, and only until the app builds a hook.
import type { RequestsOptions } from '../../options/types.js';
import { appHasHook } from '../../support/copies.js';
import type { Guard } from '../../support/guard.js';
import { perObject } from '../../support/shared-state.js';

export interface Settings {
  /** The lowest wins. */
  readonly rank: number;
  readonly options: RequestsOptions;
  /** Where the processor's faults and warnings go. */
  readonly guard: Guard;
}

export const LISTED = 0;
export const PRELOAD = Infinity;

export function isInForce({ rank }: Settings): boolean {
  return rank !== PRELOAD || !appHasHook();
}

/** The settings of each processor that the user has built, with any copy of this package. `instanceof` knows only one. */
export const listedSettings = /* @__PURE__ */ perObject<Settings | undefined, object>('processor', () => undefined);

/** The one record of a tracer provider or a logger provider. */
export class ProviderSettings {
  /** The first settings that have `includeUnsampled`. */
  wantsUnsampled: Settings | undefined;

  constructor(public applying: Settings) {}

  offer(settings: Settings): void {
    if (settings.rank < this.applying.rank) this.applying = settings;
  }

  /** Those of the processor that the option `requests` has added. With none, it is idle. */
  ofAddedProcessor(): Settings | undefined {
    return this.applying.rank !== LISTED && isInForce(this.applying) ? this.applying : undefined;
  }
}

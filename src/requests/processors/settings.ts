// Whose settings apply to a provider's requests: those of a processor that the user has listed, else those of the app's
// oldest hook, else the preload's, until the app builds a hook. Only `includeUnsampled` applies whoever asks for it.
import type { RequestsOptions } from '../../options/types.js';
import { appHasHook } from '../../support/copies.js';
import type { Guard } from '../../support/guard.js';
import { perObject, perProcess } from '../../support/shared-state.js';

export interface Settings {
  /** The lowest wins. */
  readonly rank: number;
  readonly options: RequestsOptions;
  /** Where the processor's faults and warnings go. */
  readonly guard: Guard;
}

const RANKS = { listed: 0, preload: Infinity };
const hooks = /* @__PURE__ */ perProcess('hooks', () => ({ built: 0 }));

export function settingsOf(source: 'listed' | 'hook' | 'preload', options: RequestsOptions, guard: Guard): Settings {
  return { rank: source === 'hook' ? ++hooks().built : RANKS[source], options, guard };
}

export function isInForce({ rank }: Settings): boolean {
  return rank !== RANKS.preload || !appHasHook();
}

/** The settings of each processor that the user has built, with any copy of this package. `instanceof` knows only one. */
export const listedSettings = /* @__PURE__ */ perObject<Settings | undefined, object>('processor', () => undefined);

/** The one record of a tracer provider or a logger provider. */
export class ProviderSettings {
  private wantsUnsampled: Settings | undefined;

  constructor(public applying: Settings) {}

  offer(settings: Settings): void {
    if (settings.rank < this.applying.rank) this.applying = settings;
    if (settings.options.includeUnsampled && !this.includesUnsampled()) this.wantsUnsampled = settings;
  }

  includesUnsampled(): boolean {
    return this.wantsUnsampled !== undefined && isInForce(this.wantsUnsampled);
  }

  /** Those of the processor that the option `requests` has added. With none, it is idle. */
  ofAddedProcessor(): Settings | undefined {
    return this.applying.rank !== RANKS.listed && isInForce(this.applying) ? this.applying : undefined;
  }
}

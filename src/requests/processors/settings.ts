// Whose settings apply to a provider's requests: those of a processor that the user has listed, else those of the app's
// oldest hook, else the preload's, until the app builds a hook. Only `includeUnsampled` applies if any hook wants it.
import type { Context, Span } from '@opentelemetry/api';
import type { EndedSpan, RequestsOptions } from '../../options/types.js';
import { appHasHook } from '../../support/preload.js';
import type { Guard } from '../../support/guard.js';
import { perObject, perProcess } from '../../support/shared-state.js';

export interface SpanHandler {
  onStart(span: Span, parentContext: Context): void;
  onEnd(span: EndedSpan): void;
}

type Source = 'listed' | 'hook' | 'preload';

export interface Settings {
  readonly source: Source;
  /** Counts up as they are built. Hooks do not reach a provider in that order. */
  readonly serial: number;
  readonly options: RequestsOptions;
  /** Where the processor's faults and warnings go. */
  readonly guard: Guard;
  /** That of a span processor which the user has listed. */
  handler?: SpanHandler;
}

const built = /* @__PURE__ */ perProcess('settings', () => ({ count: 0 }));

export function settingsOf(source: Source, options: RequestsOptions, guard: Guard): Settings {
  return { source, serial: ++built().count, options, guard };
}

export function isInForce({ source }: Settings): boolean {
  return source !== 'preload' || !appHasHook();
}

/** The settings of each processor that the user has built, with any copy of this package. `instanceof` knows only one. */
export const listedSettings = /* @__PURE__ */ perObject<Settings | undefined, object>('processor', () => undefined);

/** The one record of a tracer provider or a logger provider. */
export class ProviderSettings {
  /** That of the span processor which the option `requests` has added. */
  addedHandler: SpanHandler | undefined;
  private readonly oldest: Partial<Record<Source, Settings>> = {};
  private wantsUnsampled: Settings | undefined;

  constructor(private readonly first: Settings) {
    this.oldest[first.source] = first;
  }

  get applying(): Settings {
    return this.oldest.listed ?? this.oldest.hook ?? this.first;
  }

  offer(settings: Settings): void {
    const { source, serial, options } = settings;
    if (serial < (this.oldest[source]?.serial ?? Infinity)) this.oldest[source] = settings;
    if (options.includeUnsampled && !this.includesUnsampled()) this.wantsUnsampled = settings;
  }

  /** The one that is to see the spans which the sampler drops, if any. */
  handlerOfUnsampled(): SpanHandler | undefined {
    return this.includesUnsampled() ? (this.applying.handler ?? this.addedHandler) : undefined;
  }

  private includesUnsampled(): boolean {
    return this.wantsUnsampled !== undefined && isInForce(this.wantsUnsampled);
  }

  /** Those of the processor that the option `requests` has added. With none, it is idle. */
  ofAddedProcessor(): Settings | undefined {
    const { applying } = this;
    return applying.source !== 'listed' && isInForce(applying) ? applying : undefined;
  }
}

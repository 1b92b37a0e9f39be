import type { EvaluationContext } from '@openfeature/core';
import { type ContextHolder, serverApi, webApi } from '../sdks/openfeature.js';
import type { ProviderEventDetails } from './draft.js';

/** What `observeProviderEvents` uses of `OpenFeature` and of a client, on either SDK. */
interface Emitter {
  addHandler(eventType: never, handler: (details?: ProviderEventDetails) => void): void;
  removeHandler(eventType: never, handler: (details?: ProviderEventDetails) => void): void;
}

export interface ObservedClient extends Emitter {
  readonly providerStatus: string;
  readonly metadata: { readonly domain?: string; readonly providerMetadata: { readonly name: string } };
}

export interface ObservedApi extends Emitter {
  getClient(domain?: string): ObservedClient;
}

/** `OpenFeature` or a client, of either SDK. */
export type ProviderEventSource = ObservedApi | ObservedClient;

/** What the SDKs call the stand-in that they use until a provider is set. */
export const NO_PROVIDER = 'No-op Provider';

/**
 * Whether an event comes from a provider that the source does not use: the stand-in, or one that a client has left but
 * still hears. A client's `ready` is exempt, because the SDKs announce a new provider before the client switches to it.
 */
export function isStray(source: ProviderEventSource, event: string, { providerName }: ProviderEventDetails): boolean {
  if (providerName === NO_PROVIDER) return true;
  return !('getClient' in source) && event !== 'ready' && providerName !== source.metadata.providerMetadata.name;
}

const MAX_RECENT_CONTEXTS = 12;

/**
 * Returns a function that gives the contexts which a domain's provider may quote: the source's own, and that of
 * `OpenFeature`, which `initialize` is given. A failed change of context can quote the old one too, so the last few are kept.
 */
export function recentContexts(source: ProviderEventSource): (domain: unknown) => EvaluationContext[] {
  let recent: EvaluationContext[] = [];
  return (domain) => {
    const name = typeof domain === 'string' ? domain : undefined;
    const holders = [source as Partial<ContextHolder>, webApi(), serverApi()];
    const current = holders.map((holder) => holder?.getContext?.(name)).filter((context) => context !== undefined);
    recent = [...new Set([...current, ...recent])].slice(0, MAX_RECENT_CONTEXTS);
    return recent;
  };
}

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

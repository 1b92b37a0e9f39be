// The SDKs cannot be imported, since an app has only one of them. Each keeps its `OpenFeature` in a global.
import type { EvaluationContext, HookContext, ProviderMetadata } from '@openfeature/core';

export interface ContextHolder {
  getContext(domain?: string): EvaluationContext;
}

interface Api extends ContextHolder {
  getProviderMetadata(domain?: string): ProviderMetadata;
  getHooks(): object[];
}

const WEB_API = Symbol.for('@openfeature/web-sdk/api');
const SERVER_API = Symbol.for('@openfeature/js-sdk/api');

const apiOf = (key: symbol): Api | undefined => (globalThis as Record<symbol, Api | undefined>)[key];

/** The web SDK's `OpenFeature`, if the app has loaded it. */
export function webApi(): Api | undefined {
  return apiOf(WEB_API);
}

/** The server SDK's `OpenFeature`, if the app has loaded it. */
export function serverApi(): Api | undefined {
  return apiOf(SERVER_API);
}

/** Calls `onArrival` when the app has loaded the server SDK, in whichever copy or bundle. That may be now. */
export function onServerApi(onArrival: (api: Api) => void): void {
  function announce(api: Api): void {
    try {
      onArrival(api);
    } catch {
      // This runs inside the app's import of an SDK whose version may be any, and must not stop that.
    }
  }

  const present = serverApi();
  if (present) return announce(present);
  Reflect.defineProperty(globalThis, SERVER_API, {
    configurable: true,
    set(api: Api) {
      Reflect.defineProperty(globalThis, SERVER_API, { value: api, writable: true, enumerable: true });
      announce(api);
    },
  });
}

/** The oldest SDKs do not say which they are. Then it is the web SDK if only that one has the provider. */
export function isWebEvaluation({ clientMetadata, providerMetadata }: HookContext): boolean {
  const { paradigm, domain } = clientMetadata as { paradigm?: string; domain?: string };
  if (paradigm) return paradigm === 'client';
  const hasProvider = (api: Api | undefined): boolean => api?.getProviderMetadata(domain) === providerMetadata;
  return hasProvider(webApi()) && !hasProvider(serverApi());
}

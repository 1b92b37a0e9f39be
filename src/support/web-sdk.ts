// The SDKs cannot be imported, since an app has only one of them. Each keeps its `OpenFeature` in a global.
import type { EvaluationContext, HookContext, ProviderMetadata } from '@openfeature/core';

interface Api {
  getContext(domain?: string): EvaluationContext;
  getProviderMetadata(domain?: string): ProviderMetadata;
}

const apiOf = (key: string): Api | undefined => (globalThis as Record<symbol, Api | undefined>)[Symbol.for(key)];

/** The web SDK's `OpenFeature`, if the app has loaded it. */
export function webApi(): Api | undefined {
  return apiOf('@openfeature/web-sdk/api');
}

/** The oldest SDKs do not say which they are. Then it is the web SDK if only that one has the provider. */
export function isWebEvaluation({ clientMetadata, providerMetadata }: HookContext): boolean {
  const { paradigm, domain } = clientMetadata as { paradigm?: string; domain?: string };
  if (paradigm) return paradigm === 'client';
  const hasProvider = (api: Api | undefined): boolean => api?.getProviderMetadata(domain) === providerMetadata;
  return hasProvider(webApi()) && !hasProvider(apiOf('@openfeature/js-sdk/api'));
}

import type { EvaluationContext } from '@openfeature/core';

interface WebApi {
  getContext(domain?: string): EvaluationContext;
}

/** The web SDK's `OpenFeature`, if the app has loaded it. It cannot be imported, since the app may not have it. */
export function webApi(): WebApi | undefined {
  return (globalThis as Record<symbol, WebApi | undefined>)[Symbol.for('@openfeature/web-sdk/api')];
}

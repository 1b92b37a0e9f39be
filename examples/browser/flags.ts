import { type EvaluationContext, InMemoryProvider, OpenFeature } from '@openfeature/web-sdk';
import { TelemetryHook } from 'openfeature-otel-hooks';

// A page evaluates the same flag at every render, so repeats are skipped.
OpenFeature.addHooks(new TelemetryHook({ requests: true, signals: ['event'], dedupe: true }));

export const SETTINGS = Array.from({ length: 32 }, (_, index) => `setting-${index}`);

/** A flag whose variants are named after their values. */
function flag(values: string[], pick?: (context: EvaluationContext) => string) {
  const variants = Object.fromEntries(values.map((value) => [value, value]));
  return { variants, defaultVariant: values[0] ?? '', disabled: false, contextEvaluator: pick };
}

const provider = new InMemoryProvider({
  editor: flag(['stable', 'beta'], ({ targetingKey }) => (targetingKey === 'user-1' ? 'beta' : 'stable')),
  toolbar: flag(['basic', 'full'], ({ plan }) => (plan === 'pro' ? 'full' : 'basic')),
  checkout: flag(['new']),
  ...Object.fromEntries(SETTINGS.map((key) => [key, flag(['on'])])),
});
await OpenFeature.setProviderAndWait(provider, { targetingKey: 'user-1' });

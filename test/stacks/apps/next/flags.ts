import { InMemoryProvider, OpenFeature } from '@openfeature/server-sdk';
import { TelemetryHook } from 'openfeature-otel-hooks';

// The mistake: this module runs once in each bundle that imports it.
if (process.env.HOOK_IN_SHARED_MODULE) OpenFeature.addHooks(new TelemetryHook());

const flag = { variants: { on: true }, defaultVariant: 'on', disabled: false } as const;
OpenFeature.setProvider(new InMemoryProvider({ a: flag, b: flag }));

export const read = (key: string) => OpenFeature.getClient().getBooleanValue(key, false);

import { createRequire } from 'node:module';
import type { Hook } from '@openfeature/server-sdk';

type HookName = 'SpanEventHook' | 'EventHook' | 'SpanHook' | 'MetricsHook';

/** `@openfeature/open-telemetry-hooks`, which `npm ci --prefix bench/peer` installs. */
export const peer: Record<HookName, new (options?: object) => Hook> = createRequire(import.meta.url)(
  '@openfeature/open-telemetry-hooks',
);

import type { Hook, JsonValue } from '@openfeature/server-sdk';
import { EventHook, MetricsHook, SpanEventHook, SpanHook, TelemetryHook } from 'openfeature-otel-hooks';
import { floor } from './floor.js';
import { peer } from './peer/index.js';
import { globalTracer } from './sdk.js';
import type { Workload } from './workload.js';

export interface Contender {
  hooks: Hook[];
  workload: Workload;
}

const on = (workload: Workload, ...contenders: (Hook | Hook[])[]): Contender[] =>
  contenders.map((hooks) => ({ hooks: [hooks].flat(), workload }));

const items = (length: number): JsonValue[] =>
  Array.from({ length }, (_, id) => ({ id, name: `item-${id}`, enabled: id % 2 === 0, weight: 5 }));

/** As the peer does. */
const WHOLE_VALUES = { captureValue: 'always' } as const;
const spanEvent = (workload: Workload): Contender[] =>
  on(workload, new SpanEventHook(WHOLE_VALUES), new peer.SpanEventHook(), floor.spanEvent);
const oneHook = (): Hook => new TelemetryHook({ signals: ['spanEvent', 'event', 'metrics'] });
const threeHooks = (): Hook[] => [new peer.SpanEventHook(), new peer.EventHook(), new peer.MetricsHook()];

const twoHooks = (options?: object): Hook[] => [new peer.SpanEventHook(options), new peer.MetricsHook(options)];
const noStack = { excludeAttributes: ['exception.stacktrace'] };

const withRequests = (workload: Workload): Contender[] => [
  ...on({ ...workload, tracer: globalTracer }, new TelemetryHook({ requests: true })),
  ...on(workload, twoHooks(), floor.withRequest),
];

/** The hook that the README recommends: ours, the peer and any floor. These run only through the client. */
export const RECOMMENDED: Record<string, () => Contender[]> = {
  TelemetryHook: () => on({}, new TelemetryHook(), twoHooks(), floor.telemetryHook),
  'TelemetryHook, 2,000 hashed ids': () =>
    on({ isSplit: true, hasAddresses: true, requests: 2000 }, new TelemetryHook(), twoHooks()),
  'TelemetryHook, requests': () => withRequests({}),
  'TelemetryHook, requests, 30 flags': () => withRequests({ flagsPerRequest: 30 }),
  'TelemetryHook, no span event': () =>
    on({}, new TelemetryHook({ signals: ['spanAttribute', 'metrics'] }), twoHooks(), floor.withoutEvent),
  'TelemetryHook, missing flag': () => on({ missing: true }, new TelemetryHook(), twoHooks()),
  'TelemetryHook, missing flag, no stack': () => on({ missing: true }, new TelemetryHook(noStack), twoHooks(noStack)),
};

/** Ours, the peer and the floor. */
export const CASES: Record<string, () => Contender[]> = {
  SpanEventHook: () => spanEvent({}),
  EventHook: () => on({}, new EventHook(), new peer.EventHook(), floor.event),
  SpanHook: () => on({}, new SpanHook(), new peer.SpanHook(), floor.span),
  'SpanEventHook, unsampled': () => spanEvent({ unsampled: true }),
  'SpanEventHook, small object': () =>
    spanEvent({ value: { theme: 'dark', limits: { min: 1, max: 32 }, tags: ['a', 'b'] } }),
  'SpanEventHook, 10 KB object': () => spanEvent({ value: { items: items(185) }, requests: 20 }),
  MetricsHook: () => on({}, new MetricsHook(), new peer.MetricsHook(), floor.metrics),
  'MetricsHook, 10 KB object': () =>
    on({ value: { items: items(185) } }, new MetricsHook(), new peer.MetricsHook(), floor.metrics),
  'Span event, log event, metrics': () => on({}, oneHook(), threeHooks(), floor.all),
};

/** A token of 1,500 characters, and group names of 50 different lengths. */
const withGroups = (length: number): Workload => ({
  echoed: {
    token: 'T0ken'.repeat(300),
    groups: Array.from({ length }, (_, id) => `group-${id}-`.padEnd(12 + (id % 50), 'x')),
  },
  requests: 1,
  flagsPerRequest: 1,
});

/** Two contenders each, through the client: how the cost of masking scales. */
export const MASKING: Record<string, () => Contender[]> = {
  'An echoed context: 2,000 names ÷ 200 names': () =>
    [2000, 200].flatMap((length) => on(withGroups(length), new TelemetryHook())),
};

/** Two contenders each: how our cost scales. */
export const PAIRS: Record<string, () => Contender[]> = {
  'SpanEventHook: 20,000 items ÷ 200 items': () =>
    [20_000, 200].flatMap((length) => on({ value: items(length), requests: 20 }, new SpanEventHook(WHOLE_VALUES))),
  'Three signals: 100 flags ÷ 10 flags': () => [100, 10].flatMap((flags) => on({ flags, requests: 2000 }, oneHook())),
  'SpanEventHook: 200,000 keys, sent ÷ left out': () =>
    on(
      { value: Object.fromEntries(items(200_000).map((_, id) => [`key-${id}`, id])), requests: 1 },
      new SpanEventHook(WHOLE_VALUES),
      new SpanEventHook(),
    ),
};

import type { Hook, JsonValue } from '@openfeature/server-sdk';
import { EventHook, MetricsHook, SpanEventHook, SpanHook, TelemetryHook } from 'openfeature-otel-hooks';
import { floor } from './floor.js';
import { peer } from './peer/index.js';

export interface Workload {
  /** @default true */
  value?: JsonValue;
  /** How many different flags the requests take turns over. @default 10 */
  flags?: number;
  unsampled?: boolean;
  /** Requests in a round; fewer where the peer is slow. @default 200 */
  requests?: number;
}

export type Contenders = Record<'ours' | 'peer' | 'floor', Hook[]>;

const spanEvent = (): Contenders => ({
  ours: [new SpanEventHook()],
  peer: [new peer.SpanEventHook()],
  floor: [floor.spanEvent],
});
const span = (): Contenders => ({ ours: [new SpanHook()], peer: [new peer.SpanHook()], floor: [floor.span] });
const metrics = (): Contenders => ({
  ours: [new MetricsHook()],
  peer: [new peer.MetricsHook()],
  floor: [floor.metrics],
});
const combined = (): Contenders => ({
  ours: [new TelemetryHook({ signals: ['spanEvent', 'event', 'metrics'] })],
  peer: [new peer.SpanEventHook(), new peer.EventHook(), new peer.MetricsHook()],
  floor: [floor.all],
});

const items = (length: number): JsonValue[] =>
  Array.from({ length }, (_, id) => ({ id, name: `item-${id}`, enabled: id % 2 === 0, weight: 5 }));

export const CASES: Record<string, [contenders: () => Contenders, workload?: Workload]> = {
  SpanEventHook: [spanEvent],
  EventHook: [() => ({ ours: [new EventHook()], peer: [new peer.EventHook()], floor: [floor.event] })],
  SpanHook: [span],
  'SpanHook, floor: starts with the key': [() => ({ ...span(), floor: [floor.spanStartedWithKey] })],
  'SpanEventHook, unsampled': [spanEvent, { unsampled: true }],
  'SpanEventHook, small object': [
    spanEvent,
    { value: { theme: 'dark', limits: { min: 1, max: 32 }, tags: ['a', 'b'] } },
  ],
  'SpanEventHook, 10 KB object': [spanEvent, { value: { items: items(185) }, requests: 20 }],
  'SpanEventHook, 200 items': [spanEvent, { value: items(200), requests: 20 }],
  'SpanEventHook, 20,000 items': [spanEvent, { value: items(20_000), requests: 1 }],
  MetricsHook: [metrics],
  'MetricsHook, floor: histogram alone': [() => ({ ...metrics(), floor: [floor.histogram] })],
  'MetricsHook, 10 KB object': [metrics, { value: { items: items(185) } }],
  'Span event, log event, metrics': [combined],
  'The same over 100 flags': [combined, { flags: 100 }],
};

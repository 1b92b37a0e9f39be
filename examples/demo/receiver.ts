// A stand-in for a collector: takes OTLP as JSON on loopback and keeps it in a flat form.
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';

export type Attributes = Record<string, unknown>;
export interface Named {
  name: string;
  attributes: Attributes;
}
export interface Exported {
  spans: (Named & { traceId: string; isRoot: boolean; ms: number; events: Named[] })[];
  logs: (Named & { traceId?: string; body: unknown })[];
  /** The latest export's data points. A histogram's value is its count, and it has a sum. */
  points: (Named & { value: number; sum?: number })[];
  bytes: number;
}

// eslint-disable-next-line @typescript-eslint/no-explicit-any -- OTLP's JSON is read loosely, and only here
type Otlp = Record<string, any>;

const valueOf = (value: Otlp = {}): unknown => value.arrayValue?.values.map(valueOf) ?? Object.values(value)[0];
const flatten = (list: Otlp[] = []): Attributes =>
  Object.fromEntries(list.map(({ key, value }) => [key, valueOf(value)]));
const named = (item: Otlp): Named => ({ name: item.name ?? item.eventName, attributes: flatten(item.attributes) });
const itemsOf = (resources: Otlp[] = [], scopes: string, items: string): Otlp[] =>
  resources.flatMap((resource) => resource[scopes]).flatMap((scope) => scope[items]);

function keep(exported: Exported, body: Otlp): void {
  for (const span of itemsOf(body.resourceSpans, 'scopeSpans', 'spans')) {
    const ms = Number(BigInt(span.endTimeUnixNano) - BigInt(span.startTimeUnixNano)) / 1e6;
    exported.spans.push({
      ...named(span),
      traceId: span.traceId,
      isRoot: !span.parentSpanId,
      ms,
      events: (span.events ?? []).map(named),
    });
  }
  for (const log of itemsOf(body.resourceLogs, 'scopeLogs', 'logRecords')) {
    exported.logs.push({ ...named(log), traceId: log.traceId, body: valueOf(log.body ?? undefined) });
  }
  if (!body.resourceMetrics) return;
  exported.points = itemsOf(body.resourceMetrics, 'scopeMetrics', 'metrics').flatMap((metric) =>
    (metric.sum ?? metric.gauge ?? metric.histogram).dataPoints.map((point: Otlp) => ({
      name: metric.name,
      attributes: flatten(point.attributes),
      value: Number(point.asInt ?? point.asDouble ?? point.count),
      sum: point.sum,
    })),
  );
}

export async function startReceiver(): Promise<{ url: string; exported: Exported; close(): void }> {
  const exported: Exported = { spans: [], logs: [], points: [], bytes: 0 };
  const server = createServer(async (request, response) => {
    const body = await buffer(request);
    exported.bytes += body.length;
    if (/^\/v1\/(traces|logs|metrics)$/.test(request.url ?? '')) keep(exported, JSON.parse(body.toString()));
    response.writeHead(200, { 'content-type': 'application/json' }).end('{}');
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    exported,
    close: () => void server.close(),
  };
}

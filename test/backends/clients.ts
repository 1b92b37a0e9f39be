import { expect, vi } from 'vitest';
import { urlOf } from './programs.js';

async function call(name, path, query = {}) {
  const response = await fetch(`${urlOf(name)}${path}?${new URLSearchParams(query)}`);
  if (!response.ok) throw new Error(`${name} answered ${response.status}: ${await response.text()}`);
  return response;
}

/** Telemetry takes an export interval to arrive. */
export const eventually = (read, expected) =>
  vi.waitFor(async () => expect(await read()).toEqual(expected), { timeout: 120_000, interval: 500 });

export const prometheus = async (path, query) =>
  (await (await call('prometheus', `/api/v1/${path}`, query)).json()).data;

/** A query's result in its order, as the value for each series' label values. The job and the environment never vary, and are left out. */
export async function instant(query, time = Date.now() / 1000) {
  const { result } = await prometheus('query', { query, time });
  const nameOf = (metric) =>
    Object.entries(metric)
      .flatMap(([label, value]) => (['job', 'deployment_environment_name'].includes(label) ? [] : value))
      .join(' ');
  return Object.fromEntries(result.map(({ metric, value }) => [nameOf(metric), Number(value[1])]));
}

export async function victoriaLogs(query) {
  const text = await (await call('victoria-logs', '/select/logsql/query', { query })).text();
  return text.split('\n').flatMap((line) => (line ? JSON.parse(line) : []));
}

/** The ids of the traces that a search finds. Jaeger's page turns the search into JSON like this. */
export async function jaeger(search, service = 'fibonacci') {
  const tags = JSON.stringify(Object.fromEntries(search.split(' ').map((pair) => pair.split('='))));
  const query = { service, tags, start: (Date.now() - 3_600_000) * 1000, limit: 5000 };
  const { data } = await (await call('jaeger', '/api/traces', query)).json();
  return (data ?? []).map(({ traceID }) => traceID.padStart(32, '0'));
}

export async function zipkinTraces(annotationQuery, serviceName = 'fibonacci') {
  return (await call('zipkin', '/api/v2/traces', { serviceName, annotationQuery, limit: 5000 })).json();
}

export const zipkin = async (search, service?) => (await zipkinTraces(search, service)).map(([span]) => span.traceId);

/** The ids of the traces that a link of `--traces` finds, by the call that the page makes of it. */
export async function tracesAt(link) {
  const { pathname, searchParams } = new URL(link);
  const query = Object.fromEntries(searchParams);
  if (pathname === '/search')
    return ((await (await call('jaeger', '/api/traces', query)).json()).data ?? []).map(({ traceID }) =>
      traceID.padStart(32, '0'),
    );
  const { startTs, ...rest } = query;
  const traces = await (await call('zipkin', '/api/v2/traces', { ...rest, lookback: rest.endTs - startTs })).json();
  return traces.map(([span]) => span.traceId);
}

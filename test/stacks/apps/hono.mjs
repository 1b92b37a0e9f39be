// Only Hono's own instrumentation, in a server that is started inside a span.
import console from 'node:console';
import { serve } from '@hono/node-server';
import { httpInstrumentationMiddleware } from '@hono/otel';
import { OpenFeature } from '@openfeature/server-sdk';
import { trace } from '@opentelemetry/api';
import { Hono } from 'hono';
import { getRequestFlags, TelemetryHook } from 'openfeature-otel-hooks';
import { provider, read } from './flags.mjs';
import start from './node-sdk.cjs';

OpenFeature.addHooks(new TelemetryHook({ requests: true })).setProvider(provider);
start([]);

const app = new Hono().use(httpInstrumentationMiddleware());
app.get('/:key/:variant', async (c) => {
  await read(c.req.param('key'), c.req.param('variant'));
  return c.json(getRequestFlags());
});
trace.getTracer('app').startActiveSpan('startup', (span) => {
  serve({ fetch: app.fetch, hostname: '127.0.0.1', port: 0 }, ({ port }) => console.log(`http://127.0.0.1:${port}`));
  app.get('/started', (c) => c.json(span.end() ?? {}));
});

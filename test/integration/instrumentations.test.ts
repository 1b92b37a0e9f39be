// Express, pino and gRPC under their own instrumentations, which patch a module as it is required.
import { once } from 'node:events';
import { createRequire } from 'node:module';
import { promisify } from 'node:util';
import { propagation, SpanKind } from '@opentelemetry/api';
import { W3CTraceContextPropagator } from '@opentelemetry/core';
import { registerInstrumentations } from '@opentelemetry/instrumentation';
import { ExpressInstrumentation } from '@opentelemetry/instrumentation-express';
import { GrpcInstrumentation } from '@opentelemetry/instrumentation-grpc';
import { HttpInstrumentation } from '@opentelemetry/instrumentation-http';
import { PinoInstrumentation } from '@opentelemetry/instrumentation-pino';
import {
  createAlwaysRecordSampler,
  InMemorySpanExporter,
  ParentBasedSampler,
  SimpleSpanProcessor,
  TraceIdRatioBasedSampler,
} from '@opentelemetry/sdk-trace';
import { FlagLogRecordProcessor, FlagSpanProcessor, getRequestFlags, TelemetryHook } from 'openfeature-otel-hooks';
import { expect, onTestFinished, test } from 'vitest';
import { clientOf, ON, repeat } from '../support/flags.js';
import { countsOf, inSpan, REQUEST_ENDED, sdkWarnings, startTelemetry } from '../support/telemetry.js';

const instrumentations = [
  new HttpInstrumentation(),
  new ExpressInstrumentation(),
  new PinoInstrumentation(),
  new GrpcInstrumentation(),
];
const require = createRequire(import.meta.url);
require('http');
const [express, pino, grpc] = ['express', 'pino', '@grpc/grpc-js'].map(require);

const flagsOf = ({ attributes }) =>
  Object.fromEntries(Object.entries(attributes).filter(([name]) => name.startsWith('flag.')));

function start(config?) {
  const telemetry = startTelemetry(config);
  propagation.setGlobalPropagator(new W3CTraceContextPropagator());
  registerInstrumentations({ instrumentations, ...telemetry.providers });
  const resolve = ({ variant = 'on', wait }) => Promise.resolve(wait).then(() => ({ ...ON, variant }));
  const client = clientOf(resolve, [new TelemetryHook()]);
  return {
    ...telemetry,
    read: (key, context?) => client.getBooleanValue(key, false, context),
    serverSpans: () => telemetry.spans.filter(({ kind }) => kind === SpanKind.SERVER),
  };
}

async function listen(app) {
  const server = app.listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close());
  return async (path) => (await fetch(`http://127.0.0.1:${server.address().port}${path}`)).text();
}

test('with the hook alone, Express’s server span has the flags of a middleware and of the handler', async () => {
  const { read, spans, serverSpans } = start();
  const auth = (_request, _response, next) => void read('a').then(() => next());
  const get = await listen(
    express()
      .use(auth)
      .get('/cart', (_request, response) => read('b').then(() => response.end())),
  );
  await get('/cart');

  await expect
    .poll(() => serverSpans().map(flagsOf))
    .toEqual([{ 'flag.evaluation.a': 'on', 'flag.evaluation.b': 'on' }]);
  const middleware = spans.find(({ name }) => name === 'middleware - auth');
  expect(flagsOf(middleware)).toEqual({ 'flag.evaluation.a': 'on' });
  expect(middleware.events).toHaveLength(1);
  expect(serverSpans()[0].name).toBe('GET /cart');
});

test('an evaluation that a middleware does not wait for lands on the server span', async () => {
  const { read, serverSpans } = start();
  const prefetch = (_request, response, next) => {
    response.locals.pending = read('a');
    next();
  };
  const get = await listen(
    express()
      .use(prefetch)
      .get('/', (_request, response) => response.locals.pending.then(() => response.end())),
  );
  await get('/');

  await expect
    .poll(serverSpans)
    .toMatchObject([{ attributes: { 'flag.evaluation.a': 'on' }, events: [{ name: 'feature_flag.evaluation' }] }]);
  expect(sdkWarnings).toEqual([]);
});

test('at 10% sampling under the always-record sampler, the counts by variant and error are exact', async () => {
  const exporter = new InMemorySpanExporter();
  const sampler = createAlwaysRecordSampler(new ParentBasedSampler({ root: new TraceIdRatioBasedSampler(0.1) }));
  const spanProcessors = [
    new FlagSpanProcessor({ spanAttributes: ['http.route'] }),
    new SimpleSpanProcessor({ exporter }),
  ];
  const { read, series, serverSpans } = start({ tracing: { sampler }, spanProcessors });
  const app = express().get('/plain', (_request, response) => response.end());
  app.get('/:variant/:status', async ({ params: { variant, status } }, response) => {
    await repeat(3, () => read('a', { variant }));
    response.status(Number(status)).end();
  });
  const get = await listen(app);
  const ten = [...Array(6).fill('/old/200'), '/new/200', '/new/200', '/new/500', '/new/500'];
  await repeat(10, () => Promise.all([...ten, '/plain'].map(get)));

  await expect.poll(() => serverSpans().length).toBe(110);
  // The HTTP instrumentation gives a 500 ERROR status, but no `error.type`.
  expect(countsOf(await series(REQUEST_ENDED)).sort()).toEqual([
    'a new /:variant/:status 20',
    'a new /:variant/:status _OTHER 20',
    'a old /:variant/:status 60',
  ]);
  expect(exporter.getFinishedSpans().filter(({ kind }) => kind === SpanKind.SERVER).length).toBeLessThan(55);
});

test('an error logged through pino has its own request’s flags, and a mixin has them at any level', async () => {
  const { read, logs } = start({ logProcessors: [new FlagLogRecordProcessor()] });
  const lines = [];
  const log = pino({ mixin: () => ({ flags: getRequestFlags() }) }, { write: (line) => lines.push(JSON.parse(line)) });
  // Neither request gets its flag until both have asked.
  let release;
  const wait = new Promise((resolve) => (release = resolve));
  let arrived = 0;
  const app = express().use((request, _response, next) => {
    if (++arrived === 2) release();
    read('a', { variant: request.query.variant, wait }).then(() => next());
  });
  app.get('/', ({ query }, response) => {
    log.info(`${query.variant} began`);
    log.error(`${query.variant} failed`);
    response.end();
  });
  const get = await listen(app);
  await Promise.all(['old', 'new'].map((variant) => get(`/?variant=${variant}`)));

  expect(Object.fromEntries(logs.map((record) => [record.body, flagsOf(record)]))).toEqual({
    'old began': {},
    'new began': {},
    'old failed': { 'flag.evaluation.a': 'old' },
    'new failed': { 'flag.evaluation.a': 'new' },
  });
  expect(lines.map(({ msg, flags }) => `${msg} ${flags.a}`).sort()).toEqual([
    'new began new',
    'new failed new',
    'old began old',
    'old failed old',
  ]);
});

test('with FlagSpanProcessor, a gRPC call’s server span has the flags of its children, and its caller’s has none', async () => {
  const { read, spans, serverSpans, series } = start({ spanProcessors: [new FlagSpanProcessor()] });
  const asIs = (buffer) => buffer;
  const codecs = {
    requestSerialize: asIs,
    requestDeserialize: asIs,
    responseSerialize: asIs,
    responseDeserialize: asIs,
  };
  const service = { get: { path: '/shop.Cart/Get', requestStream: false, responseStream: false, ...codecs } };
  const server = new grpc.Server();
  server.addService(service, {
    get: ({ request }, reply) => inSpan('query', () => read('a')).then(() => reply(null, request)),
  });
  const port = await promisify(server.bindAsync.bind(server))('127.0.0.1:0', grpc.ServerCredentials.createInsecure());
  onTestFinished(() => server.forceShutdown());
  const client = new (grpc.makeGenericClientConstructor(service))(
    `127.0.0.1:${port}`,
    grpc.credentials.createInsecure(),
    { 'grpc.enable_http_proxy': 0 },
  );
  onTestFinished(() => client.close());
  await inSpan('caller', () => promisify(client.get.bind(client))(Buffer.from('x')));

  expect(serverSpans().map(flagsOf)).toEqual([{ 'flag.evaluation.a': 'on' }]);
  expect(flagsOf(spans.at(-1))).toEqual({});
  expect(await series(REQUEST_ENDED)).toMatchObject([{ value: 1 }]);
});

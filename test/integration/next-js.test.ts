// The spans that Next.js makes for a `proxy.js` and the route behind it, on a real HTTP server. test/stacks runs Next.js itself.
import { context, ROOT_CONTEXT, SpanKind, SpanStatusCode, trace } from '@opentelemetry/api';
import { TelemetryHook } from 'openfeature-otel-hooks';
import { expect, test } from 'vitest';
import { clientOf, ON } from '../support/flags.js';
import { startServer } from '../support/http.js';
import { countsOf, inSpan, REQUEST_ACTIVE, REQUEST_DURATION, startTelemetry, sum } from '../support/telemetry.js';

const ofNext = (type, kind = SpanKind.SERVER, more = {}) => ({ kind, attributes: { 'next.span_type': type }, ...more });

/** The proxy reads the flag `a`, and began a second ago. Then `answer` gets the response, and a way to run a route. */
async function serve(answer, { isSameProcess = true } = {}) {
  const { series, spans } = startTelemetry();
  const client = clientOf({ a: ON, b: ON }, [new TelemetryHook({ requests: { spanAttributes: [] } })]);
  const send = await startServer(async (request, response) => {
    let proxy;
    async function runProxy(span) {
      proxy = span.spanContext();
      if (isSameProcess) request.headers.traceparent = `00-${proxy.traceId}-${proxy.spanId}-01`;
      await trace
        .getTracer('next.js')
        .startActiveSpan('middleware', ofNext('Middleware.execute', SpanKind.INTERNAL), (own) =>
          client.getBooleanValue('a', false).then(() => own.end()),
        );
    }
    await inSpan(
      'proxy',
      runProxy,
      ofNext('BaseServer.handleRequest', SpanKind.SERVER, { startTime: Date.now() - 1000 }),
    );
    const route = (work) =>
      context.with(trace.setSpanContext(ROOT_CONTEXT, { ...proxy, isRemote: true }), () =>
        inSpan(
          'route',
          (span) => client.getBooleanValue('b', false).then(() => work?.(span)),
          ofNext('BaseServer.handleRequest'),
        ),
      );
    await answer(response, route);
    response.end();
  });
  await send();
  const durations = await series(REQUEST_DURATION);
  expect(sum(await series(REQUEST_ACTIVE))).toBe(0);
  return { counts: countsOf(durations), seconds: durations.map(({ value }) => value.sum), spans };
}

test('a proxy and its route are one request, with the flags and the time of both, and the route’s outcome', async () => {
  const { counts, seconds, spans } = await serve((_response, route) =>
    route((span) => span.setStatus({ code: SpanStatusCode.ERROR })),
  );
  expect(counts).toEqual(['a on _OTHER 1', 'b on _OTHER 1']);
  expect(Math.min(...seconds)).toBeGreaterThan(0.99);
  expect(spans.at(-1).attributes).toMatchObject({ 'flag.evaluation.a': 'on', 'flag.evaluation.b': 'on' });
});

test.each([
  { status: 307, counts: ['a on 1'] },
  { status: 500, counts: ['a on 500 1'] },
])('a proxy that answers $status by itself is measured with that response', async ({ status, counts }) => {
  const result = await serve((response) => response.writeHead(status));
  expect(result).toMatchObject({ counts, seconds: [expect.toSatisfy((seconds) => seconds > 0.99 && seconds < 60)] });
});

test('a second route with the same parent is a request of its own', async () => {
  expect((await serve((_response, route) => route().then(() => route()))).counts).toEqual(['a on 1', 'b on 2']);
});

test('where the response is in another process, the proxy’s span is the request', async () => {
  const fail = (span) => span.setStatus({ code: SpanStatusCode.ERROR });
  expect((await serve((_response, route) => route(fail), { isSameProcess: false })).counts).toEqual([
    'a on 1',
    'b on _OTHER 1',
  ]);
});

import { once } from 'node:events';
import { registerInstrumentations } from '@opentelemetry/instrumentation';
import { HttpInstrumentation } from '@opentelemetry/instrumentation-http';
import { FlagSpanProcessor, TelemetryHook } from 'openfeature-otel-hooks';
import { describe, expect, test } from 'vitest';
import { WebSocket, WebSocketServer } from 'ws';
import { clientOf, ON } from '../support/flags.js';
import { survivorsOf } from '../support/garbage.js';
import { startServer } from '../support/http.js';
import { countsOf, REQUEST_ENDED, sdkWarnings, startTelemetry } from '../support/telemetry.js';

const instrumentations = [new HttpInstrumentation()];

/** Serves one request, which reads a flag. Then `answer` gets the response, and a function that makes the caller leave. */
async function serve(answer, { requests = true, config, headers } = {}) {
  const { providers, series, spans } = startTelemetry(config);
  registerInstrumentations({ instrumentations, ...providers });
  const client = clientOf({ a: ON }, [new TelemetryHook({ requests })]);
  let leave;
  const leaves = new Promise((resolve) => (leave = resolve));
  const send = await startServer(async (_request, response) => {
    await client.getBooleanValue('a', false);
    answer(response, leave);
  });
  await send('/', { leaves, headers });
  expect(sdkWarnings).toEqual([]);
  return { counts: countsOf(await series(REQUEST_ENDED)), status: spans[0].status };
}

const hang = (_response, leave) => leave();

describe.each([
  ['the option', () => ({})],
  ['a listed processor', () => ({ requests: false, config: { spanProcessors: [new FlagSpanProcessor()] } })],
])('with %s', (_name, setUp) => {
  test.each([
    ['the caller gives up', hang],
    ['the server destroys the socket', (response) => response.socket.destroy()],
    ['the reader closes a stream', (response, leave) => response.write('first', leave)],
    ['the app answers too late', (response, leave) => response.on('close', () => response.end()) && leave()],
  ])('a request is aborted if %s, and its span keeps its status', async (_name, answer) => {
    expect(await serve(answer, setUp())).toEqual({ counts: ['a on aborted 1'], status: { code: 0 } });
  });

  test.each([
    ['is read', (response) => response.end('all')],
    [
      'is too large to be sent before the caller leaves',
      (response, leave) => response.end('x'.repeat(2 ** 25)) && leave(),
    ],
  ])('a response that the app ends, and that %s, is a success', async (_name, answer) => {
    expect((await serve(answer, setUp())).counts).toEqual(['a on 1']);
  });
});

const EVENTS = { 'Content-Type': 'text/event-stream' };
const reset = Object.assign(new Error('read ECONNRESET'), { code: 'ECONNRESET', syscall: 'read' });

test.each([
  ['has the announced length', (response, leave) => response.setHeader('Content-Length', 5).write('hello', leave)],
  [
    'has the length given to writeHead',
    (response, leave) => response.writeHead(200, { 'content-length': 2 }).write('é', leave),
  ],
  ['has no body to wait for', (response, leave) => response.writeHead(204).flushHeaders() ?? leave()],
  ['is an event stream', (response, leave) => response.writeHead(200, EVENTS).write('data: [DONE]\n\n', leave)],
])('a response that the app has not ended when the caller leaves is a success if it %s', async (_name, answer) => {
  expect((await serve(answer)).counts).toEqual(['a on 1']);
});

test('an event stream whose reader resets the connection is a success', async () => {
  const answer = (response, leave) => response.writeHead(200, EVENTS).write('data: 1\n\n', () => leave('reset'));
  expect((await serve(answer)).counts).toEqual(['a on 1']);
});

test.each([
  ['is a byte short', (response, leave) => response.setHeader('Content-Length', 6).write('hello', leave)],
  ['is an event stream that never opened', (response, leave) => response.writeHead(200, EVENTS) && leave()],
  [
    'is an event stream that the server destroys',
    (response) => response.writeHead(200, EVENTS).write(':', () => response.destroy()),
  ],
  [
    'is an event stream whose upstream breaks',
    (response) => response.writeHead(200, EVENTS).write(':', () => response.destroy(reset)),
  ],
])('a response is aborted if it %s', async (_name, answer) => {
  expect((await serve(answer)).counts).toEqual(['a on aborted 1']);
});

describe('a WebSocket that the handler accepts', () => {
  const headers = 'Connection: Upgrade\r\nUpgrade: websocket\r\n';
  const ACCEPTED = `HTTP/1.1 101 Switching Protocols\r\n${headers}\r\n`;

  test.each([
    ['is a success if the caller closes it', ({ socket }, leave) => socket.write(ACCEPTED, leave), 'a on 1'],
    ['is a success if the server closes it in order', ({ socket }) => socket.end(ACCEPTED), 'a on 1'],
    [
      'is aborted if the server destroys it',
      ({ socket }) => socket.write(ACCEPTED, () => socket.destroy()),
      'a on aborted 1',
    ],
    ['too late is aborted', hang, 'a on aborted 1'],
  ])('%s', async (_name, answer, count) => expect((await serve(answer, { headers })).counts).toEqual([count]));
});

test.each([
  ['the caller closes', (caller) => caller.close(1000), 'a on 1'],
  ['the server closes', (_caller, served) => served.close(1000), 'a on 1'],
  ['the server terminates', (_caller, served) => served.terminate(), 'a on aborted 1'],
])('a WebSocket of the package ws that %s is counted as it ended', async (_name, end, count) => {
  const { providers, series } = startTelemetry();
  registerInstrumentations({ instrumentations, ...providers });
  const client = clientOf({ a: ON }, [new TelemetryHook({ requests: true })]);
  const sockets = new WebSocketServer({ noServer: true });
  const { port } = await startServer(async (request) => {
    await client.getBooleanValue('a', false);
    sockets.handleUpgrade(request, request.socket, Buffer.alloc(0), (served) => served.send('hello'));
  });
  const caller = new WebSocket(`ws://127.0.0.1:${port}`);
  await once(caller, 'message');
  end(caller, ...sockets.clients);
  await expect.poll(async () => countsOf(await series(REQUEST_ENDED)), { timeout: 20_000 }).toEqual([count]);
});

test('what a connection has carried before does not complete a response', async () => {
  const { providers, series } = startTelemetry();
  registerInstrumentations({ instrumentations, ...providers });
  const client = clientOf({ a: ON }, [new TelemetryHook({ requests: true })]);
  const send = await startServer(async ({ url }, response) => {
    await client.getBooleanValue('a', false);
    if (url === '/first') response.end('x'.repeat(1000));
    else response.setHeader('Content-Length', 100).write('short', () => response.destroy());
  });
  await send(['/first', '/second']);
  expect(countsOf(await series(REQUEST_ENDED))).toEqual(['a on 1', 'a on aborted 1']);
});

test('a span with ERROR status keeps its own type', async () => {
  const { counts } = await serve((response, leave) => response.writeHead(503).write('down', leave));
  expect(counts).toEqual([expect.stringMatching(/^a on (503|_OTHER) 1$/)]);
});

test('a yes from isError does not hide an abort, and ignore leaves one out', async () => {
  expect((await serve(hang, { requests: { isError: () => true } })).counts).toEqual(['a on aborted 1']);
  expect((await serve(hang, { requests: { ignore: () => true } })).counts).toEqual([]);
});

test('nothing is kept of a response that has closed', async () => {
  let kept;
  await serve((response, leave) => {
    kept = new WeakRef(response);
    leave();
  });
  expect(await survivorsOf([kept])).toBe(0);
});

// The command against a server that misbehaves. test/backends/check.test.ts runs it against real ones.
import { once } from 'node:events';
import { spawn } from 'node:child_process';
import { mkdtempSync, openSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer as createTcpServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, onTestFinished, test } from 'vitest';
import { fingerprintOfText } from '../../src/names.js';
import { command } from '../support/command.js';
import { CHECK, COUNT, failing, json, series, startBackend } from './backend.js';
import { against, builtAgainst, inProcess } from './run.js';

const SECRET = 's3cr3t/+word';

function expectOneLine({ code, stdout, stderr }, text) {
  expect({ code, stdout }).toEqual({ code: 1, stdout: '' });
  expect(stderr).toMatch(/^openfeature-otel-hooks: .+\n$/);
  expect(stderr).toContain(text);
  // As it is, and in the header that it becomes.
  for (const secret of ['s3cr3t', btoa(`ann:${SECRET}`).slice(0, 12)]) expect(stderr).not.toContain(secret);
}

function flood(response, start, piece) {
  const more = () => response.destroyed || response.write(piece.repeat(Math.ceil(2 ** 20 / piece.length)), more);
  response.write(start, more);
}

test.each([
  ['', '['],
  ['[', '[1],'],
  ['{"status":"success","data":{"result":[', '{"metric":{"a":"b"},"values":[[1,"1"]]},'],
])('under a heap of 128 MB, %s and then %s without end, in place of names, is refused', async (start, piece) => {
  const { host, close } = await startBackend(series([]), (response) => flood(response, start, piece));
  onTestFinished(close);
  const result = await command([...CHECK, '--url', `http://${host}`], { NODE_OPTIONS: '--max-old-space-size=128' });
  expectOneLine(result, 'too deep or too long');
});

test.each([
  [['--html', '--json'], '--html has a missing value'],
  [['--variant', 'old'], '--variant is given twice'],
  [['--since', '5m', '--since', '9m'], '--since is given twice'],
  ...['purchase', 'purchase=10', '=10%', 'purchase=100%'].map((text) => [['--max-drop', text], 'such as purchase=10%']),
  [['--max-rise', 'a=1%', '--max-rise', 'a=2%'], 'names an amount twice'],
])('%j gets a message', async (args, message) => {
  expect(await against(series([]), [...CHECK, ...args])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining(message),
  });
});

test.each([['--help'], ['-h'], ['check', '--help'], ['watch', '-h']])('%s %s gives the usage', async (...args) => {
  expect(await inProcess(args)).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/^Usage: openfeature-otel-hooks .*--max-slowdown/s),
  });
});

test('--version gives the package’s', async () => {
  const { version } = JSON.parse(readFileSync('package.json', 'utf8'));
  expect(await command(['--version'])).toMatchObject({ code: 0, stdout: `${version}\n` });
});

test.each([
  [[], 'check or flags'],
  [['check', '--variant', 'new'], 'one flag key'],
  [['check', 'checkout'], '--variant'],
  [['check', 'checkout', '--variant'], '--variant has a missing'],
  [[...CHECK, '--baseline', 'new'], 'another variant'],
  [[...CHECK, `--token=${SECRET}`], 'no option --token'],
  [[...CHECK, '--header', 'Authorization:', SECRET], 'with spaces in quotes'],
  [[...CHECK, '--header', `Authorization: ${SECRET}\nX: 1`], '--header must'],
  [[...CHECK, '--url', `user:${SECRET}@127.0.0.1`], 'http://'],
  [[...CHECK, '--url', 'http://127.0.0.1:1/s3cr3t@127.0.0.1'], 'Percent-encode'],
  [[...CHECK, '--url', ''], 'PROMETHEUS_URL'],
  [[...CHECK, '--match', 'job=shop'], '--match must'],
  [[...CHECK, '--match', 'job="a"} or up{job="b"'], '--match must'],
  [[...CHECK, '--since', '30'], '--since must'],
  [[...CHECK, '--since', '1h', '--until', '2h'], 'before --until'],
  [[...CHECK, '--since', '13h'], 'at most 12 hours'],
  [[...CHECK, '--wait', 'soon'], '--wait must'],
  [[...CHECK, '--wait', '5m', '--until', '1m'], 'cannot go with'],
  [[...CHECK, '--max-added-errors', '0.5'], 'percentage'],
  [['flags', '--wait', '5m'], 'flags has no option --wait'],
  [[...CHECK, '-h', 'X-Scope-OrgID: s3cr3t'], 'no other argument'],
  [['check', 'checkout', '--help'], 'no other argument'],
  [['-h', 'check', 'checkout', '--variant', 'new'], 'no other argument'],
  [['help'], 'check or flags'],
  [[SECRET], 'check or flags'],
  [[...CHECK, SECRET], 'one flag key'],
  [['chek', '--help'], 'no other argument'],
  [[...CHECK, '--version'], 'no other argument'],
  [[...CHECK, '--header', '@s3cr3t'], 'cannot be read: ENOENT'],
  [[...CHECK, '--header', '@/dev/null'], 'has no header'],
  [[...CHECK, '--max-slowdown', '20'], 'percentage or a time'],
  [[...CHECK, '--allow', 'tail,errors'], '--allow takes'],
  [[...CHECK, '--accept', 'no-proof,leaning'], '--accept takes'],
  [[...CHECK, '--traces', 'javascript:alert(1)'], '--traces must'],
  [[...CHECK, '--unit', 'tenant'], '--unit must'],
  [[...CHECK, '--timeout', '30'], '--timeout must'],
  [['scan', 'checkout'], 'no flag key'],
  [['scan', '--since', '1m'], 'needs a whole minute'],
  [['watch', '--since', '80s'], 'needs a whole minute'],
  [['watch', '--json'], 'watch has no option --json'],
  [['watch', '--since', '2020-01-01'], 'must be a duration'],
  [['watch', '--listen', 'localhost'], '--listen must'],
])('the arguments %j give one line', async (args, text) => {
  expectOneLine(await inProcess(args, { PROMETHEUS_URL: 'http://127.0.0.1:1' }), text);
});

test('the built command gives no exit code 0 for -h beside a question', async () =>
  expectOneLine(await command([...CHECK, '-h', 'X-Scope-OrgID: s3cr3t']), 'no other argument'));

describe.concurrent('one line, with no verdict and no password, comes of', () => {
  const echo = (response, _parameters, { headers }) =>
    json(
      { status: 'error', error: `bad\n${headers.authorization} ${SECRET} ${JSON.stringify(headers)}` },
      400,
    )(response);

  function endless(response) {
    flood(response, '{"status":"success","data":{"result":[{"metric":{"a":"', 'a');
  }

  const WITH_TOKEN = [...CHECK, '--header', 'X-Token: Bearer s3cr3t-token'];
  const withLogin = (host) => `http://ann:${encodeURIComponent(SECRET)}@${host}`;

  // A process of its own also shows that it neither ends early nor stays, and that no library prints anything.
  test.each([
    ['no answer', () => {}, 'no answer in 5 seconds. Allow more with --timeout'],
    ['a reply that stalls', (response) => response.write('{'), 'no answer in 5 seconds'],
    ['an error that echoes the request', echo, 'answered 400: bad'],
    ['a connection that breaks', (response) => response.write('{"status":', () => response.destroy()), 'cut off'],
  ])('%s', async (_name, answer, text) =>
    expectOneLine(await builtAgainst(answer, [...WITH_TOKEN, '--timeout', '5s'], withLogin), text),
  );

  test.each([
    ['a reply with no end', endless, 'too long'],
    ['a refusal with no end', (response) => endless(response.writeHead(500)), 'too long'],
    ['a page with no end', (response) => flood(response, '<html>', ' '), 'over 128 MB. Ask for less, with --match'],
    ['a proxy that wants a login', (response) => response.writeHead(407).end(), 'a proxy asks for a login'],
    ['an error that is an object', json({ error: { code: 400, message: 'Bad query' } }, 400), '400: Bad query.'],
    ['a list of errors', json([{ error: { message: 'No such project' } }], 404), '404: No such project.'],
    ['an error in plain text', (response) => response.writeHead(401).end('no org id\n'), '401: no org id.'],
    ['a proxy’s page', (response) => response.writeHead(500).end('<title>a</title><h1>Oh no</h1>'), '500: Oh no.'],
    ['a server that stays busy', json({ message: 'Slow down' }, 429), '429: Slow down.'],
    ['a pause of an hour', (response) => response.writeHead(503, { 'retry-after': 3600 }).end(), 'answered 503'],
    ['a refusal', json({}, 401), 'refused access with 401'],
    ['a redirect', (response) => response.writeHead(302, { location: '/login' }).end(), 'login page'],
    ['a login page', (response) => response.end('<html>Sign in</html>'), 'login page'],
    ['other JSON', json(null), 'did not answer as a Prometheus API'],
    ['a wrong path', (response) => response.writeHead(404).end('not found'), 'path'],
    ['half of the JSON', (response) => response.end('{"status":"success","data":{'), 'cut off'],
    ['a warning', json({ status: 'success', data: { result: [] }, warnings: ['a store is down'] }), 'only a part'],
    ['isPartial', json({ status: 'success', data: { result: [] }, isPartial: true }), 'only a part'],
    ['a reply with no series', json({ status: 'success', data: { result: [{}] } }), 'did not answer with series'],
    ['a count that is no number', series([{ metric: {}, values: [[1, 'NaN']] }]), 'not a number'],
  ])('%s', async (_name, answer, text) => expectOneLine(await against(answer, WITH_TOKEN, withLogin), text));

  test('a port that accepts and closes, as a tunnel does', async () => {
    const server = createTcpServer((socket) => socket.end()).listen(0, '127.0.0.1');
    await once(server, 'listening');
    for (let run = 0; run < 5; run++)
      expectOneLine(await command([...CHECK, '--url', `http://127.0.0.1:${server.address().port}`]), 'ECONNRESET');
    server.close();
  });

  test.each(['s3cr3t==', 's3cr3t%2B%3d', 's3cr3t+x'])('a server that echoes ?token=%s', async (token) => {
    const answer = (response, parameters, { url }) =>
      json(
        { error: `${parameters.get('token')} ${encodeURIComponent(parameters.get('token'))} ${url}` },
        500,
      )(response);
    expectOneLine(await against(answer, CHECK, (host) => `http://${host}/?token=${token}`), 'token=…');
  });

  test('a port that nothing listens on', async () => {
    const { requests } = await against(series([]));
    expectOneLine(await inProcess([...CHECK, '--url', `http://${requests[0].headers.host}`]), 'ECONNREFUSED');
  });
});

test('the URL’s path and password, the headers and the matchers reach every request', async () => {
  const args = [...CHECK, '--header', 'X-Scope-OrgID: shop', '--match', '{job="shop", cluster=~"eu.*"}'];
  const { requests } = await against(
    series([]),
    args,
    (host) => `http://ann:${encodeURIComponent(SECRET)}@${host}/prom/`,
  );
  for (const { url, headers } of requests) {
    expect(url.pathname).toMatch(/^\/prom\/api\/v1\//);
    expect(headers).toMatchObject({ authorization: `Basic ${btoa(`ann:${SECRET}`)}`, 'x-scope-orgid': 'shop' });
  }
  const selectors = requests.flatMap(({ url }) => url.searchParams.get('query')?.match(/\{.*?\}/g) ?? []);
  expect(new Set(selectors.map((selector) => selector.endsWith('job="shop", cluster=~"eu.*"}')))).toEqual(
    new Set([true]),
  );
});

test.each([[[]], [['--json']]])('a label’s control characters stay out of the output, with %j', async (more) => {
  const { code, stdout } = await against(failing({ old: 6, new: 60 }), [...CHECK, ...more]);
  expect(code).toBe(2);
  expect(stdout).toContain('\\u001b[2J\\u009b.');
});

test('behind a proxy that lists no names, queries find the metrics', async () => {
  function answer(response, parameters) {
    const asksForCount = parameters.get('query').startsWith(`count(last_over_time({__name__="${COUNT}"}`);
    (asksForCount ? series([{ metric: {}, values: [[0, '4']] }]) : failing({ old: 6, new: 60 }))(response, parameters);
  }
  expect((await against(answer, CHECK, undefined, json({}, 404))).code).toBe(2);
});

test('with several other variants, the error names them', async () => {
  const answer = failing({ old: 6, older: 6, new: 60, _MIXED: 1 });
  expectOneLine(await against(answer, [...CHECK, '--wait', '1m', '--since', '10m']), 'are old, older.');
  expect((await against(answer, [...CHECK, '--baseline', 'older'])).code).toBe(2);
});

test('a histogram whose sum is dropped clears nothing', async () => {
  expect(await against(failing({ old: 6, new: 6 }))).toMatchObject({
    code: 3,
    stdout: expect.stringContaining('have no times'),
  });
});

describe.concurrent('--wait', () => {
  const WAIT = [...CHECK, '--wait', '1s', '--since', '10m'];

  test('outlasts two failed queries', async () => {
    let asks = 0;
    const answer = (response, parameters, { socket }) => {
      if (/^sum .*error_type\).*_count"/.test(parameters.get('query')) && ++asks <= 2) return socket.destroy();
      return failing({ old: 6, new: 60 })(response, parameters);
    };
    const { code, stderr } = await against(answer, WAIT);
    expect({ code, retries: stderr.match(/Trying again/g).length }).toEqual({ code: 2, retries: 2 });
  });

  test('gives up on a backend that keeps failing', async () => {
    expect(await against(json({}, 500), WAIT)).toMatchObject({ code: 1, stdout: '' });
  });

  test('shows each side’s counts as it goes', async () => {
    const { stderr } = await against(failing({ old: 6, new: 6 }), WAIT);
    expect(stderr).toMatch(/^After 9 minutes: old: 5,400 requests, 1\.0% failed, .* new: 5,400 requests/);
  });

  test('reads no request from before its start, shows its progress, and ends undecided', async () => {
    const { code, stdout, stderr } = await against(failing({ old: 6, new: 60 }), [...CHECK, '--wait', '2s', '--json']);
    expect({ code, ...JSON.parse(stdout) }).toMatchObject({ code: 3, verdict: 'undecided', minutes: 0 });
    expect(stderr).toMatch(/^After 0 minutes: .+\n$/);
  });
});

const WORSE = failing({ old: 6, new: 60 });

describe.concurrent('there is a verdict', () => {
  const busyOnce = (status, headers) => {
    let isFirst = true;
    return (response, parameters) => {
      if (isFirst) response.writeHead(status, headers).end();
      else WORSE(response, parameters);
      isFirst = false;
    };
  };
  const zipped = (response, parameters) =>
    WORSE(
      { writeHead: () => ({ end: (body) => response.setHeader('content-encoding', 'gzip').end(gzipSync(body)) }) },
      parameters,
    );
  const byteByByte = (response, parameters) =>
    WORSE(
      {
        writeHead: () => ({
          end: (body) => [...Buffer.from(body)].forEach((byte) => response.write(Buffer.of(byte))) ?? response.end(),
        }),
      },
      parameters,
    );

  test.each([
    [
      'that refuses unknown parameters',
      (response, parameters) =>
        (parameters.has('nocache') ? json({ error: { code: 400, message: 'Unknown name' } }, 400) : WORSE)(
          response,
          parameters,
        ),
    ],
    ['that answers 429 once', busyOnce(429)],
    ['that answers 503 once', busyOnce(503)],
    ['that answers in small pieces', byteByByte],
  ])('from a server %s', async (_name, answer) => expect(await against(answer)).toMatchObject({ code: 2, stderr: '' }));

  test('from a server that compresses, by the built command', async () =>
    expect(await builtAgainst(zipped)).toMatchObject({ code: 2, stderr: '' }));

  test('after the pause that Retry-After names', async () => {
    const { code, requests } = await against(busyOnce(429, { 'retry-after': 2 }));
    expect(code).toBe(2);
    expect(requests[1].at - requests[0].at).toBeGreaterThan(1900);
  });

  test.each(['/graph?g0.expr=up', '/api/v1/query?query=up', '/api/v1/query_range', '/api/v1/', '/query'])(
    'from a URL that ends in %s',
    async (end) => {
      const answer = (response, parameters, { url }) =>
        (url.startsWith('/prom/api/v1/') ? WORSE : json({}, 404))(response, parameters);
      const { code, requests } = await against(answer, CHECK, (host) => `http://${host}/prom${end}`);
      expect(code).toBe(2);
      expect(requests.filter(({ url }) => url.search.includes('=up'))).toEqual([]);
    },
  );

  test.each([
    { args: ['--until', 'now', '--max-added-errors', '1 %'], gives: { tolerances: { addedErrors: 0.01 } } },
    { args: ['--max-slowdown', '20ms'], gives: { tolerances: { slowdown: 0, slowdownSeconds: 0.02 } } },
    { args: ['--max-slowdown', '20%'], gives: { tolerances: { slowdown: 0.2, slowdownSeconds: 0 } } },
    { args: [], gives: { tolerances: { slowdown: 0.15, slowdownSeconds: 0.001, allowed: [] }, minutes: 60 } },
    { args: ['--allow', 'tail, rejected'], gives: { tolerances: { allowed: ['tail', 'rejected'] } } },
    ...[
      '2020-01-01T12:00:00,123456789+02:00',
      '2020-01-01 10:00:00.123+00',
      '2020-01-01T05:00:00.123-0500',
      '1577872800.123',
    ].map((time) => ({
      args: ['--until', time],
      gives: { until: expect.stringMatching(/^2020-01-01T10:00:00.12\dZ$/) },
    })),
  ])('with $args', async ({ args, gives }) => {
    expect(JSON.parse((await against(WORSE, [...CHECK, '--json', ...args])).stdout)).toMatchObject({
      verdict: 'worse',
      ...gives,
    });
  });
});

test('each request names its sender, and asks for no cached answer', async () => {
  const { requests } = await against(series([]));
  for (const { headers } of requests)
    expect(headers).toMatchObject({
      'cache-control': 'no-store',
      'user-agent': expect.stringMatching(/^openfeature-otel-hooks\/\d/),
    });
});

test.each([
  ['a:b', '#f18c', { code: 2 }],
  ['{ "model": "large" }', fingerprintOfText('{"model":"large"}'), { code: 2 }],
  [
    'NEW',
    'new',
    { code: 3, stdout: expect.stringContaining('a variant NEW. Check its name, or raise its share. The nearest: new') },
  ],
])('--variant %s, where the label is %s', async (variant, label, expected) => {
  const args = ['check', 'checkout', '--variant', variant, '--baseline', 'old'];
  expect(await against(failing({ old: 6, [label]: 60 }), args)).toMatchObject(expected);
});

test('a password and a Host header are sent as they are', async () => {
  const { requests } = await against(
    series([]),
    [...CHECK, '--header', 'Host: prom.test'],
    (host) => `http://ann:a+b%z@${host}`,
  );
  expect(requests[0].headers).toMatchObject({ host: 'prom.test', authorization: `Basic ${btoa('ann:a+b%z')}` });
});

function temporaryFile(name) {
  const folder = mkdtempSync(join(tmpdir(), 'hooks-command-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return join(folder, name);
}

test('a file of headers is read anew for each query', async () => {
  const file = temporaryFile('headers');
  writeFileSync(file, '\uFEFFX-Token: first\r\n\r\nX-Scope-OrgID: shop\r\n');
  const answer = (response, parameters) => writeFileSync(file, 'X-Token: second') ?? WORSE(response, parameters);
  const { requests } = await against(answer, [...CHECK, '--header', `@${file}`]);
  expect(requests[0].headers).toMatchObject({ 'x-token': 'first', 'x-scope-orgid': 'shop' });
  expect(requests.at(-1).headers['x-token']).toBe('second');
});

const SAVED = '#Authorization: Bearer OLD\r\n  # é\r\n\r\nX-Token: new\r\n';

test.each([
  ['UTF-8', Buffer.from(SAVED)],
  ['UTF-16', Buffer.from(`\uFEFF${SAVED}`, 'utf16le')],
  ['big-endian UTF-16', Buffer.from(`\uFEFF${SAVED}`, 'utf16le').swap16()],
])('a file of headers in %s is read without its comments', async (_name, bytes) => {
  const file = temporaryFile('headers');
  writeFileSync(file, bytes);
  const [{ headers }] = (await builtAgainst(series([]), [...CHECK, '--header', `@${file}`])).requests;
  expect(headers['x-token']).toBe('new');
  expect(JSON.stringify(headers)).not.toContain('OLD');
});

test('a line that is no header is named by its number, and not by its text', async () => {
  const file = temporaryFile('headers');
  writeFileSync(file, `${SAVED}Bearer s3cr3t`);
  expectOneLine(await against(series([]), [...CHECK, '--header', `@${file}`]), 'Line 5 of the file');
});

test.each([
  {
    clock: 'its answer to time()',
    tell: (response, time) => json({ status: 'success', data: { result: [time, '1'] } })(response),
  },
  { clock: 'a vector', tell: (response, time) => series([{ metric: {}, value: [time, '1'] }])(response) },
  {
    clock: 'its header Date',
    tell: (response, time) => series([])(response.setHeader('date', new Date(1000 * time).toUTCString())),
  },
])('--wait goes by the backend’s clock, from $clock', async ({ tell }) => {
  const time = Math.ceil(Date.now() / 1000) + 300;
  const answer = (response, parameters) =>
    parameters.get('query') === 'time()' ? tell(response, time) : WORSE(response, parameters);
  const { stdout, requests } = await against(answer, [...CHECK, '--wait', '80s', '--json']);
  expect(JSON.parse(stdout)).toMatchObject({ verdict: 'undecided', since: new Date(1000 * time).toISOString() });
  // The first whole minute can be read only after 90 seconds.
  expect(requests.filter(({ url }) => url.searchParams.get('query') === 'time()')).toHaveLength(1);
});

test('a backend that answers in lower case has no third variant _mixed', async () => {
  const verdicts = await Promise.all(
    ['_MIXED', '_mixed'].map((label) => against(failing({ old: 6, new: 6, [label]: 300 }), [...CHECK, '--json'])),
  );
  for (const { stdout } of verdicts)
    expect(JSON.parse(stdout)).toMatchObject({ reason: 'unattributed', baseline: 'old' });
});

test('with no metrics, it says that the newest data is left out', async () => {
  for (const args of [CHECK, ['scan']]) {
    const { code, stdout } = await against(series([]), args, undefined, json({ status: 'success', data: [] }));
    expect({ code, stdout }).toEqual({ code: 3, stdout: expect.stringContaining('newest 30 seconds are left out') });
  }
});

describe('its output', () => {
  async function exitCodeWith(stdio, args, onSpawn?) {
    const { host, close } = await startBackend(args.includes('--wait') ? failing({ old: 6, new: 6 }) : WORSE);
    const child = spawn(process.execPath, ['dist/cli.js', ...args, '--url', `http://${host}`], { stdio });
    onSpawn?.(child);
    const [code] = await once(child, 'exit');
    close();
    return code;
  }

  test.each([CHECK, ['flags']])('is an error if it cannot be written, as on a full disk: %s', async (...args) => {
    expect(await exitCodeWith(['ignore', openSync('package.json', 'r'), 'ignore'], args)).toBe(1);
  });

  test('may be cut short by its reader', async () => {
    expect(await exitCodeWith('pipe', CHECK, ({ stdout }) => stdout.destroy())).toBe(2);
  });

  test('needs no stderr under --wait', async () => {
    expect(await exitCodeWith('pipe', [...CHECK, '--wait', '1s'], ({ stderr }) => stderr.destroy())).toBe(3);
  });

  test('is an error if the page cannot be written', async () => {
    expectOneLine(await against(WORSE, [...CHECK, '--html', temporaryFile('no/page.html')]), 'ENOENT');
  });
});

describe('with 60 harmless requests a minute on each side, --accept no-proof', () => {
  function few(response, parameters) {
    const query = parameters.get('query');
    const [start, end] = ['start', 'end'].map((name) => Number(parameters.get(name)));
    const rowsOf = (value, labels = {}) =>
      ['old', 'new'].map((variant) => ({
        metric: { job: 'shop', feature_flag_key: 'checkout', feature_flag_result_variant: variant, ...labels },
        values: Array.from({ length: Math.round((end - start) / 60) + 1 }, (_, step) => [start + 60 * step, value]),
      }));
    if (/^sum by .*_sum"/.test(query)) series(rowsOf('2.4'))(response);
    else if (/^sum by .*_bucket"/.test(query)) series(['0.05', '+Inf'].flatMap((le) => rowsOf('60', { le })))(response);
    else series(/^sum by \(.*error_type\)/.test(query) ? rowsOf('60') : [])(response);
  }
  const asked = (...more) => against(few, [...CHECK, '--accept', 'no-proof', '--json', ...more]);

  test('needs five minutes', async () => {
    const [short, long] = await Promise.all(['4m', '10m'].map((since) => asked('--since', since)));
    expect({ ...short, ...JSON.parse(short.stdout) }).toMatchObject({ code: 3, reason: 'too-little' });
    expect({ ...long, ...JSON.parse(long.stdout) }).toMatchObject({
      code: 0,
      verdict: 'undecided',
      reason: 'no-proof',
    });
  });

  test('is needed to go on', async () => {
    const { code, stdout } = await against(few, [...CHECK, '--since', '10m', '--json']);
    expect({ code, ...JSON.parse(stdout) }).toMatchObject({ code: 3, advice: 'wait', reason: 'no-proof' });
  });

  test.each([
    { since: '10m', verdict: 'undecided' },
    { since: '60m', verdict: 'fine' },
  ])('does not end before --wait is over, even as $verdict', async ({ since, verdict }) => {
    const before = performance.now();
    const { code, stdout } = await asked('--since', since, '--wait', '4s');
    expect({ code, ...JSON.parse(stdout) }).toMatchObject({ code: 0, verdict });
    expect(performance.now() - before).toBeGreaterThan(4000);
  });
});

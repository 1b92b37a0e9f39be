// The built command against a server that misbehaves. test/backends/check.test.ts runs it against real ones.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { describe, expect, test } from 'vitest';
import { command } from '../support/command.js';

const CHECK = ['check', 'checkout', '--variant', 'new'];
const SECRET = 's3cr3t/+word';
const COUNT = 'feature_flag_request_duration_seconds_count';

const json =
  (body, status = 200) =>
  (response) =>
    response.writeHead(status).end(JSON.stringify(body));
const series = (result) => json({ status: 'success', data: { resultType: 'matrix', result } });

/** Runs the command against a server that knows the histogram, and gives each query to `answer`. */
async function against(
  answer,
  args = CHECK,
  urlOf = (host) => `http://${host}`,
  names = json({ status: 'success', data: [COUNT] }),
) {
  const requests = [];
  const server = createServer((request, response) => {
    const url = new URL(request.url, 'http://test');
    requests.push({ url, headers: request.headers });
    if (url.pathname.endsWith('/values')) names(response);
    else answer(response, url.searchParams, request);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const result = await command(args, { PROMETHEUS_URL: urlOf(`127.0.0.1:${server.address().port}`) });
  server.close().closeAllConnections();
  return { ...result, requests };
}

/** 600 requests a minute for each variant, of which so many fail. */
const failing = (failuresByVariant) => (response, parameters) => {
  const [start, end] = ['start', 'end'].map((name) => Number(parameters.get(name)));
  const values = (count) =>
    Array.from({ length: Math.round((end - start) / 60) + 1 }, (_, step) => [start + 60 * step, String(count)]);
  const rows = Object.entries(failuresByVariant).flatMap(([variant, failures]) => [
    { metric: { job: 'shop', feature_flag_result_variant: variant }, values: values(600 - failures) },
    {
      metric: { job: 'shop', feature_flag_result_variant: variant, error_type: '\x1b[2J\x9b' },
      values: values(failures),
    },
  ]);
  series(/^sum .*error_type\).*_count"/.test(parameters.get('query')) ? rows : [])(response);
};

function expectOneLine({ code, stdout, stderr }, text) {
  expect({ code, stdout }).toEqual({ code: 1, stdout: '' });
  expect(stderr).toMatch(/^openfeature-otel-hooks: .+\n$/);
  expect(stderr).toContain(text);
  expect(stderr).not.toContain('s3cr3t');
}

test('--help gives the usage', async () => {
  expect(await command(['--help'])).toMatchObject({ code: 0, stdout: expect.stringContaining('check <flag>') });
});

test.concurrent.each([
  [[], 'check or flags'],
  [['check', '--variant', 'new'], 'one flag key'],
  [['check', 'checkout'], '--variant'],
  [['check', 'checkout', '--variant'], '--variant has a missing'],
  [[...CHECK, '--baseline', 'new'], 'another variant'],
  [[...CHECK, `--token=${SECRET}`], 'no option --token'],
  [[...CHECK, '--header', 'Authorization:', SECRET], '--header must'],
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
  [['flags', '--wait', '5m'], 'option of check'],
])('the arguments %j give one line', async (args, text) => {
  expectOneLine(await command(args, { PROMETHEUS_URL: 'http://127.0.0.1:1' }), text);
});

describe.concurrent('one line, with no verdict and no password, comes of', () => {
  const echo = (response, _parameters, { headers }) =>
    json({ status: 'error', error: `bad\n${JSON.stringify(headers)} ${SECRET}` }, 400)(response);

  test.each([
    ['no answer', () => {}, 'no answer in 30 seconds'],
    ['a refusal', json({}, 401), 'refused access with 401'],
    ['a redirect', (response) => response.writeHead(302, { location: '/login' }).end(), 'login page'],
    ['a login page', (response) => response.end('<html>Sign in</html>'), 'login page'],
    ['other JSON', json(null), 'did not answer as a Prometheus API'],
    ['a wrong path', (response) => response.writeHead(404).end('not found'), 'path'],
    ['an error that echoes the request', echo, 'answered 400: bad'],
    ['a connection that breaks', (response) => response.write('{"status":', () => response.destroy()), 'cut off'],
    ['half of the JSON', (response) => response.end('{"status":"success","data":{'), 'cut off'],
    ['a warning', json({ status: 'success', data: { result: [] }, warnings: ['a store is down'] }), 'only a part'],
    ['isPartial', json({ status: 'success', data: { result: [] }, isPartial: true }), 'only a part'],
    ['a reply with no series', json({ status: 'success', data: { result: [{}] } }), 'did not answer with series'],
    ['a count that is no number', series([{ metric: {}, values: [[1, 'NaN']] }]), 'not a number'],
  ])('%s', async (_name, answer, text) => {
    const args = [...CHECK, '--header', 'X-Token: Bearer s3cr3t-token'];
    expectOneLine(await against(answer, args, (host) => `http://ann:${encodeURIComponent(SECRET)}@${host}`), text);
  });

  test('a port that nothing listens on', async () => {
    const { requests } = await against(series([]));
    expectOneLine(await command([...CHECK, '--url', `http://${requests[0].headers.host}`]), 'ECONNREFUSED');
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
  expect(stdout).toContain('as \\u001b[2J\\u009b.');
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

test('a histogram whose sum or buckets are dropped clears nothing', async () => {
  expect(await against(failing({ old: 6, new: 6 }))).toMatchObject({
    code: 3,
    stdout: expect.stringContaining('no _sum'),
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
    expect(await against(json({}, 503), WAIT)).toMatchObject({ code: 1, stdout: '' });
  });

  test('reads no request from before its start, shows its progress, and ends undecided', async () => {
    const { code, stdout, stderr } = await against(failing({ old: 6, new: 60 }), [...CHECK, '--wait', '2s', '--json']);
    expect({ code, ...JSON.parse(stdout) }).toMatchObject({ code: 3, verdict: 'undecided', minutes: 0 });
    expect(stderr).toMatch(/^Undecided after 0 minutes\. .+\n$/);
  });
});

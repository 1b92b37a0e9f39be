// A server that stands in for a Prometheus API, and misbehaves as it is told.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { createServer as createTlsServer } from 'node:https';

export const CHECK = ['check', 'checkout', '--variant', 'new'];
export const COUNT = 'feature_flag_request_duration_seconds_count';

export const json =
  (body, status = 200) =>
  (response) =>
    response.writeHead(status).end(JSON.stringify(body));
export const series = (result) => json({ status: 'success', data: { resultType: 'matrix', result } });

/** It knows the histogram, and gives each query to `answer`. */
export async function startBackend(answer, names = json({ status: 'success', data: [COUNT] }), tls?) {
  const requests = [];
  function handle(request, response) {
    const url = new URL(request.url, 'http://test');
    requests.push({ url, headers: request.headers, at: performance.now() });
    if (url.pathname.endsWith('/values')) names(response);
    else answer(response, url.searchParams, request);
  }
  const server = tls ? createTlsServer(tls, handle) : createServer(handle);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return { host: `127.0.0.1:${server.address().port}`, requests, close: () => server.close().closeAllConnections() };
}

/** 600 requests a minute for each variant of a flag, of which so many fail. */
export const failing =
  (failuresByVariant, labels = {}, bornAt = 0) =>
  (response, parameters) => {
    const [start, end] = ['start', 'end'].map((name) => Number(parameters.get(name)));
    const times = Array.from({ length: Math.round((end - start) / 60) + 1 }, (_, step) => start + 60 * step);
    const values = (count) => times.flatMap((time) => (time > bornAt ? [[time, String(count)]] : []));
    const rows = Object.entries(failuresByVariant).flatMap(([variant, failures]) => {
      const metric = { job: 'shop', feature_flag_key: 'checkout', feature_flag_result_variant: variant, ...labels };
      return [
        { metric, values: values(600 - failures) },
        { metric: { ...metric, error_type: '"}\\\x1b[2J\x9b' }, values: values(failures) },
      ];
    });
    // The counts of one flag by minute, or of all flags, or whether any still arrive. The flag has no day before them.
    const asksForCounts = /^(sum by \(.*(error_type|_key, \w+)\)|count by).*_count"/.test(parameters.get('query'));
    series(asksForCounts && Number(parameters.get('step')) !== 600 ? rows : [])(response);
  };

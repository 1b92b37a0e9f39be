import { randomBytes } from 'node:crypto';
import { expect, vi } from 'vitest';

const PORTS = { service: 8080, jaeger: 16686, zipkin: 9411, prometheus: 9090 };

export async function call(name, path, query = {}, init = {}) {
  const variable = `${name.toUpperCase()}_URL`;
  const base = process.env[variable] ?? `http://127.0.0.1:${PORTS[name]}`;
  return fetch(`${base}${path}?${new URLSearchParams(query)}`, init).catch((cause) => {
    throw new Error(
      `Cannot reach ${name} at ${base}. Start the stack with "docker compose up", or set ${variable}. ` +
        'To leave a backend out, name the others: npm run test:backends -- zipkin prometheus',
      { cause },
    );
  });
}

/** Sends a request under a trace id of its own, by which it is told from the stack's steady traffic. */
export async function send(user, { n = 10, tenant = 'tests' } = {}) {
  const traceId = randomBytes(16).toString('hex');
  const headers = { traceparent: `00-${traceId}-${randomBytes(8).toString('hex')}-01`, baggage: `tenant=${tenant}` };
  const { algorithm } = await (await call('service', '/fibonacci', { n, user: `user-${user}` }, { headers })).json();
  return { traceId, variant: { recursive: 'slow', iterative: 'fast' }[algorithm] };
}

/** Sends 60 good requests, and one that is refused before it evaluates fib-algorithm. */
export async function sendMix(options = {}) {
  const sent = [];
  for (let user = 0; user < 60; user++) sent.push(await send(user, options));
  sent.push(await send(0, { ...options, n: 'many' }));
  expect(new Set(sent.map(({ variant }) => variant)), 'the flag must split the users').toEqual(
    new Set(['slow', 'fast', undefined]),
  );
  return sent;
}

export const eventually = (read, expected) =>
  vi.waitFor(async () => expect(await read()).toEqual(expected), { timeout: 30_000, interval: 500 });

/** Checks that, of the requests sent, a search finds exactly the wanted ones. */
export async function expectSearch(search, sent, isWanted) {
  const idsOf = (requests) => requests.map(({ traceId }) => traceId);
  await eventually(
    async () => {
      const found = await search();
      return idsOf(sent).filter((id) => found.includes(id));
    },
    idsOf(sent.filter(isWanted)),
  );
}

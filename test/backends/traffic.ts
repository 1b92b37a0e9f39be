import { randomBytes } from 'node:crypto';
import { expect } from 'vitest';
import { urlOf } from './programs.js';

/** Sends a request under a trace id of its own. With no time to spare, only the slow variant fails. */
export async function send(user, { to = 'service', n = 25, deadline = 1000 } = {}) {
  const traceId = randomBytes(16).toString('hex');
  const headers = { traceparent: `00-${traceId}-${randomBytes(8).toString('hex')}-01` };
  const response = await fetch(`${urlOf(to)}/fibonacci?${new URLSearchParams({ n, deadline, user })}`, { headers });
  const { algorithm } = await response.json();
  const failed = response.status === 504;
  return { traceId, user, failed, variant: failed ? 'slow' : { recursive: 'slow', iterative: 'fast' }[algorithm] };
}

export async function subscribe(user) {
  expect((await fetch(`${urlOf('service')}/subscribe?user=${user}`, { method: 'POST' })).status).toBe(200);
}

/** 120 users, spread over the replicas and every third in a hurry, and one request that is refused in the middleware. */
export async function sendMix(replicas) {
  const sent = [await send('refused', { n: 'many' })];
  for (let user = 0; user < 120; user++)
    sent.push(await send(`user-${user}`, { to: replicas[user % replicas.length], deadline: user % 3 ? 1000 : 0 }));
  expect(new Set(sent.map(({ variant, failed }) => `${variant} ${failed}`))).toEqual(
    new Set(['slow true', 'slow false', 'fast false', 'undefined false']),
  );
  return sent;
}

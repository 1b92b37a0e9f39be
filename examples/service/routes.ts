import type { EvaluationContext } from '@openfeature/server-sdk';
import { trace } from '@opentelemetry/api';
import { iterative, recursive } from './fibonacci.js';
import { flags } from './flags.js';

type Reply = [status: number, body: object];
type Route = (query: URLSearchParams, user: EvaluationContext) => Promise<Reply>;

/** No flag can raise the limit past this: the slow algorithm would block the process for seconds. */
const CEILING = 35;

const fibonacci: Route = async (query, user) => {
  const { maxN } = await flags.getObjectValue<{ maxN?: number }>('fib-limits', {}, user);
  const limit = typeof maxN === 'number' ? Math.min(maxN, CEILING) : CEILING;
  const n = /^\d+$/.test(query.get('n') ?? '') ? Number(query.get('n')) : Infinity;
  if (n > limit) return [400, { error: `n must be a whole number from 0 to ${limit}` }];

  const algorithm = await flags.getStringValue('fib-algorithm', 'iterative', user);
  // This flag does not exist, to show what a misspelt or deleted one looks like.
  const asText = await flags.getBooleanValue('fib-as-text', false, user);
  const result = algorithm === 'recursive' ? recursive(n) : iterative(n);
  return [200, { n, result: asText ? String(result) : result, algorithm }];
};

const subscribe: Route = async (_query, user) => {
  flags.track('subscribed', user, { value: 5 });
  return [200, { subscribed: true }];
};

const ROUTES: Record<string, Route> = { 'GET /fibonacci': fibonacci, 'POST /subscribe': subscribe };

export async function respond(method: string, target: string): Promise<Reply> {
  const [path, query] = target.split('?');
  const name = `${method} ${path}`;
  const route = ROUTES[name];
  if (!route) return [404, { error: `try ${Object.keys(ROUTES).join(' or ')}` }];
  trace.getActiveSpan()?.updateName(name);
  const params = new URLSearchParams(query);
  // A real service takes the user from its session.
  return route(params, { targetingKey: params.get('user') ?? 'anonymous' });
}

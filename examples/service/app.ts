import { OpenFeature } from '@openfeature/server-sdk';
import express, { type ErrorRequestHandler, type Request, type RequestHandler } from 'express';
import { pino } from 'pino';
import { DeadlineExceeded, iterative, recursive } from './fibonacci.js';

/** No flag can raise the limit past this: larger Fibonacci numbers do not fit a double. */
const CEILING = 78;
const MAX_DEADLINE_MS = 1000;

const flags = OpenFeature.getClient();
const log = pino();

// A real service takes the user from its session.
const userOf = ({ query }: Request): { targetingKey: string } => ({ targetingKey: String(query.user ?? 'anonymous') });
const wholeNumber = (text: unknown): number => (/^\d+$/.test(String(text)) ? Number(text) : Infinity);

const checkLimit: RequestHandler = async (request, response, next) => {
  const { maxN } = await flags.getObjectValue<{ maxN?: number }>('fib-limits', {}, userOf(request));
  const limit = typeof maxN === 'number' ? Math.min(maxN, CEILING) : CEILING;
  if (wholeNumber(request.query.n) <= limit) next();
  else response.status(400).json({ error: `n must be a whole number from 0 to ${limit}` });
};

function compute(request: Request, algorithm: string): { n: number; result: number } {
  const n = wholeNumber(request.query.n);
  // A caller can say for how many milliseconds it will wait.
  const deadline = performance.now() + Math.min(wholeNumber(request.query.deadline), MAX_DEADLINE_MS);
  return { n, result: algorithm === 'recursive' ? recursive(n, deadline) : iterative(n) };
}

const fibonacci: RequestHandler = async (request, response) => {
  const algorithm = await flags.getStringValue('fib-algorithm', 'iterative', userOf(request));
  // This flag does not exist, to show what a misspelt or deleted one looks like.
  const asText = await flags.getBooleanValue('fib-as-text', false, userOf(request));
  const { n, result } = compute(request, algorithm);
  response.json({ n, result: asText ? String(result) : result, algorithm });
};

/** Its two flags are harmless, though their requests also meet the slow algorithm. */
const sequence: RequestHandler = async (request, response) => {
  const length = await flags.getNumberValue('sequence-length', 3, userOf(request));
  const descends = await flags.getBooleanValue('sequence-descends', false, userOf(request));
  const algorithm = await flags.getStringValue('fib-algorithm', 'iterative', userOf(request));
  const { n, result } = compute(request, algorithm);
  const numbers = [...Array.from({ length: n }, (_, earlier) => iterative(earlier)), result].slice(-length);
  response.json({ numbers: descends ? numbers.reverse() : numbers, algorithm });
};

const subscribe: RequestHandler = (request, response) => {
  flags.track('subscribed', userOf(request), { value: 5 });
  response.json({ subscribed: true });
};

const handleError: ErrorRequestHandler = (error, _request, response, next) => {
  if (!(error instanceof DeadlineExceeded)) return next(error);
  log.error(error.message);
  response.status(504).json({ error: error.message });
};

export const app = express();
app.use('/fibonacci', checkLimit);
app.get('/fibonacci', fibonacci);
app.get('/sequence', checkLimit, sequence);
app.post('/subscribe', subscribe);
app.use(handleError);

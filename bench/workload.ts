import {
  ErrorCode,
  type EvaluationContext,
  type Hook,
  type HookContext,
  type JsonValue,
  MapHookData,
  OpenFeature,
  type Provider,
} from '@openfeature/server-sdk';
import type { Tracer } from '@opentelemetry/api';
import { reader, sampledTracer, unsampledTracer } from './sdk.js';

export interface Workload {
  /** @default true */
  value?: JsonValue;
  /** How many different flags the requests take turns over. @default those of one request */
  flags?: number;
  /** @default 10 */
  flagsPerRequest?: number;
  unsampled?: boolean;
  /** Through the client, each request of a round is another user's, and half of them get a second variant. */
  isSplit?: boolean;
  /** With `isSplit`, each user's id is an address, and their context names a tenant. */
  hasAddresses?: boolean;
  /** For a hook with the option `requests`: a tracer that has its span processor, whose cost counts as the hook's. */
  tracer?: Tracer;
  /** The provider has none of the flags. */
  missing?: boolean;
  /** The provider fails, and its error quotes this context, which every evaluation then has. */
  echoed?: EvaluationContext;
  /** Requests in a round, which ends with a collection of the metrics. @default 200 */
  requests?: number;
}

export type Mode = 'stages' | 'client';

const usualContext = { targetingKey: 'user-1', email: 'someone@example.test', plan: 'premium', country: 'NZ' };
const notFound = { value: false, errorCode: ErrorCode.FLAG_NOT_FOUND, errorMessage: 'no flag has this key' };
const providerMetadata = { name: 'bench' };
const clientMetadata = { providerMetadata };

/** Returns a function that runs one round and gives the nanoseconds that `hooks` added to each evaluation. */
export function createRound(mode: Mode, hooks: Hook[], workload: Workload): () => Promise<number> {
  const { value = true, flagsPerRequest = 10, flags = flagsPerRequest, requests = 200 } = workload;
  const plainTracer = workload.unsampled ? unsampledTracer : sampledTracer;
  const resolution = { value, variant: 'on', reason: 'TARGETING_MATCH' };
  const batches = Array.from({ length: flags / flagsPerRequest }, (_, batch) =>
    Array.from({ length: flagsPerRequest }, (_, id) => ({
      ...resolution,
      flagKey: `flag-${batch * flagsPerRequest + id}`,
      flagMetadata: {},
    })),
  );
  const domain = crypto.randomUUID();
  const context = workload.echoed ?? usualContext;
  const failure = workload.echoed ? { ...notFound, errorMessage: JSON.stringify(context) } : notFound;
  const answer = workload.missing || workload.echoed ? failure : resolution;
  const users = Array.from({ length: requests }, (_, id) => ({
    ...context,
    targetingKey: workload.hasAddresses ? `user-${id}@example.test` : `user-${id}`,
    ...(workload.hasAddresses && { tenantId: `tenant-${id % 50}` }),
    isOff: id % 2 === 1,
  }));
  const off = { ...resolution, variant: 'off' };
  const resolveObjectEvaluation = async (_key: string, _default: unknown, user: EvaluationContext) =>
    user.isOff ? off : answer;
  const provider = { metadata: providerMetadata, resolveObjectEvaluation };
  OpenFeature.setProvider(domain, provider as unknown as Provider);

  function callStages(called: Hook[], tracer: Tracer): void {
    for (let request = 0; request < requests; request++) {
      tracer.startActiveSpan('request', (span) => {
        for (const result of batches[request % batches.length] ?? []) {
          // As in the SDK, each evaluation has details of its own.
          const details = { ...result };
          for (const hook of called) {
            const hookContext: HookContext = {
              flagKey: details.flagKey,
              defaultValue: false,
              flagValueType: 'object',
              clientMetadata,
              providerMetadata,
              context,
              logger: console,
              hookData: new MapHookData(),
            };
            hook.before?.(hookContext);
            hook.after?.(hookContext, details);
            hook.finally?.(hookContext, details);
          }
        }
        span.end();
      });
    }
  }

  async function callClient(called: Hook[], tracer: Tracer): Promise<void> {
    const client = OpenFeature.getClient(domain).addHooks(...called);
    for (let request = 0; request < requests; request++) {
      await tracer.startActiveSpan('request', async (span) => {
        for (const { flagKey } of batches[request % batches.length] ?? [])
          await client.getObjectValue(flagKey, false, workload.isSplit ? users[request] : context);
        span.end();
      });
    }
  }

  // The collection is timed too, so that work put off until then is paid for.
  async function time(called: Hook[], tracer: Tracer): Promise<number> {
    const start = performance.now();
    await (mode === 'stages' ? callStages : callClient)(called, tracer);
    await reader.collect();
    return ((performance.now() - start) * 1e6) / (requests * flagsPerRequest);
  }

  // Hooks without stages leave only the making of the hook contexts, which is the SDK's work.
  const baseline = mode === 'stages' ? hooks.map(() => ({})) : [];
  const tracer = workload.tracer ?? plainTracer;
  return async () => (await time(hooks, tracer)) - (await time(baseline, plainTracer));
}

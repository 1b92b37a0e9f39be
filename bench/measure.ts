// Measures the one case that is named on the command line, and prints its figures as JSON.
// A second argument, `stages`, leaves the client out, which suits a profile.
import { type Hook, type HookContext, MapHookData, OpenFeature, type Provider } from '@openfeature/server-sdk';
import { CASES } from './cases.js';
import { reader, sampledTracer, unsampledTracer } from './sdk.js';

export type Costs = Record<'ours' | 'peer' | 'floor', number>;

const FLAGS_PER_REQUEST = 10;
const WARM_UP_ROUNDS = 20;
const ROUNDS = 200;

const [createContenders, workload = {}] = CASES[process.argv[2] ?? ''] ?? [];
if (!createContenders) throw new Error(`Name one of: ${Object.keys(CASES).join('; ')}`);
const { value = true, flags = 10, requests = 200 } = workload;
const tracer = workload.unsampled ? unsampledTracer : sampledTracer;
const context = { targetingKey: 'user-1' };
const resolution = { value, variant: 'on', reason: 'TARGETING_MATCH' };
const allDetails = Array.from({ length: flags }, (_, id) => ({
  ...resolution,
  flagKey: `flag-${id}`,
  flagMetadata: {},
}));
const batches = Array.from({ length: flags / FLAGS_PER_REQUEST }, (_, id) =>
  allDetails.slice(id * FLAGS_PER_REQUEST, (id + 1) * FLAGS_PER_REQUEST),
);

const providerMetadata = { name: 'bench' };
OpenFeature.setProvider({
  metadata: providerMetadata,
  resolveObjectEvaluation: async () => resolution,
} as unknown as Provider);
const clientMetadata = { providerMetadata };

function callStages(hooks: Hook[]): void {
  for (let request = 0; request < requests; request++) {
    tracer.startActiveSpan('request', (span) => {
      for (const details of batches[request % batches.length] ?? []) {
        for (const hook of hooks) {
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

async function callClient(hooks: Hook[]): Promise<void> {
  const client = OpenFeature.getClient().addHooks(...hooks);
  for (let request = 0; request < requests; request++) {
    await tracer.startActiveSpan('request', async (span) => {
      for (const { flagKey } of batches[request % batches.length] ?? [])
        await client.getObjectValue(flagKey, false, context);
      span.end();
    });
  }
}

/** Nanoseconds for each evaluation. The collection is timed too, so that work put off until then is paid for. */
async function time(call: (hooks: Hook[]) => unknown, hooks: Hook[]): Promise<number> {
  const start = performance.now();
  await call(hooks);
  await reader.collect();
  return ((performance.now() - start) * 1e6) / (requests * FLAGS_PER_REQUEST);
}

/** Leaves out the highest and lowest 2%. A median would also leave out the rounds that pay for garbage collection. */
function trimmedMean(values: number[]): number {
  const trim = Math.ceil(values.length * 0.02);
  const kept = values.sort((a, b) => a - b).slice(trim, -trim);
  return kept.reduce((sum, value) => sum + value) / kept.length;
}

/** The mean, over interleaved rounds, of each contender's time less that of `baseline` in the same round. */
async function compare(
  call: (hooks: Hook[]) => unknown,
  contenders: Record<string, Hook[]>,
  baseline: (hooks: Hook[]) => Hook[],
): Promise<Costs> {
  const samples = Object.entries(contenders).map(([name, hooks]) => ({ name, hooks, costs: [] as number[] }));
  for (let round = -WARM_UP_ROUNDS; round < ROUNDS; round++) {
    for (const { hooks, costs } of samples) {
      const cost = (await time(call, hooks)) - (await time(call, baseline(hooks)));
      if (round >= 0) costs.push(cost);
    }
    // Each contender takes its turn at inheriting another's garbage.
    samples.reverse();
  }
  return Object.fromEntries(samples.map(({ name, costs }) => [name, trimmedMean(costs)])) as Costs;
}

const contenders = createContenders();
// Hooks without stages leave only the making of the hook contexts, which is the SDK's work.
const stages = await compare(callStages, contenders, (hooks) => hooks.map(() => ({})));
const client = process.argv[3] === 'stages' ? undefined : await compare(callClient, contenders, () => []);
console.log(JSON.stringify({ stages, client }));

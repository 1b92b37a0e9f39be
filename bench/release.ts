// `TelemetryHook` through the client, beside that of the commit named on the command line, in one process.
import { pathToFileURL } from 'node:url';
import { TracerProvider } from '@opentelemetry/sdk-trace';
import * as ours from 'openfeature-otel-hooks';
import { buildRelease } from '../test/support/release.js';
import type { Contender } from './cases.js';
import { discard } from './sdk.js';
import type { Cost } from './summarise.js';
import { takeTurns } from './take-turns.js';
import type { Workload } from './workload.js';

const [commit, given] = process.argv.slice(2);
// Without the client there is less noise, which shows a small change.
const mode = given === 'stages' ? given : 'client';
if (!commit) throw new Error('Name the commit to compare with.');

const theirs: typeof ours = await import(pathToFileURL(`${buildRelease(commit)}/dist/index.js`).href);

/** Each release has a tracer provider of its own, so that neither pays for the other's processor. */
function withRequests({ TelemetryHook }: typeof ours, workload: Workload = {}): Contender {
  const tracerProvider = new TracerProvider({ spanProcessors: [discard] });
  const hook = new TelemetryHook({ requests: true, tracerProvider }, quiet);
  return { hooks: [hook], workload: { ...workload, tracer: tracerProvider.getTracer('app') } };
}

/** An earlier release may warn of this one. */
const quiet = { ...console, warn() {} };
const ROWS: Record<string, (release: typeof ours) => Contender> = {
  'new TelemetryHook()': ({ TelemetryHook }) => ({ hooks: [new TelemetryHook({}, quiet)], workload: {} }),
  'requests: true': withRequests,
  'requests: true, and every flag is split among 2,000 users': (release) =>
    withRequests(release, { isSplit: true, requests: 2000 }),
  'new TelemetryHook(), for 2,000 addresses': ({ TelemetryHook }) => ({
    hooks: [new TelemetryHook({}, quiet)],
    workload: { isSplit: true, hasAddresses: true, requests: 2000 },
  }),
  'requests: true, for 2,000 addresses in 50 tenants': (release) =>
    withRequests(release, { isSplit: true, hasAddresses: true, requests: 2000 }),
  'requests: true, and every value is an address': (release) =>
    withRequests(release, { value: 'https://example.test/a' }),
};

const ns = ({ mean, standardError }: Cost): string => `${mean.toFixed(0)} ±${standardError.toFixed(0)} ns`;
for (const [name, contenderOf] of Object.entries(ROWS)) {
  const [now, then] = (await takeTurns([contenderOf(ours), contenderOf(theirs)], mode)) as [Cost, Cost];
  console.log(
    `${name}: now ${ns(now)}, and at ${commit} ${ns(then)}: ${(now.mean / then.mean).toFixed(2)} times as much`,
  );
}

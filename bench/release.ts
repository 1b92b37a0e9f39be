// `TelemetryHook` through the client, beside that of the commit named on the command line, in one process.
import { execFileSync } from 'node:child_process';
import { mkdirSync, rmSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { TracerProvider } from '@opentelemetry/sdk-trace';
import * as ours from 'openfeature-otel-hooks';
import type { Contender } from './cases.js';
import { discard } from './sdk.js';
import type { Cost } from './summarise.js';
import { takeTurns } from './take-turns.js';

const [commit] = process.argv.slice(2);
if (!commit) throw new Error('Name the commit to compare with.');

// Inside the project, so that both run on the same SDKs.
const cwd = '.cache/release';
rmSync(cwd, { recursive: true, force: true });
mkdirSync(cwd, { recursive: true });
execFileSync('tar', ['-x'], { cwd, input: execFileSync('git', ['archive', commit], { maxBuffer: 2 ** 28 }) });
execFileSync('npx', ['tsdown', '--log-level', 'error'], { cwd });
const theirs: typeof ours = await import(pathToFileURL(`${cwd}/dist/index.js`).href);

/** Each release has a tracer provider of its own, so that neither pays for the other's processor. */
function withRequests({ TelemetryHook }: typeof ours): Contender {
  const tracerProvider = new TracerProvider({ spanProcessors: [discard] });
  const hook = new TelemetryHook({ requests: true, tracerProvider }, quiet);
  return { hooks: [hook], workload: { tracer: tracerProvider.getTracer('app') } };
}

/** The two releases warn of each other. */
const quiet = { ...console, warn() {} };
const ROWS: Record<string, (release: typeof ours) => Contender> = {
  'new TelemetryHook()': ({ TelemetryHook }) => ({ hooks: [new TelemetryHook({}, quiet)], workload: {} }),
  'requests: true': withRequests,
};

const ns = ({ mean, standardError }: Cost): string => `${mean.toFixed(0)} ±${standardError.toFixed(0)} ns`;
for (const [name, contenderOf] of Object.entries(ROWS)) {
  const [now, then] = (await takeTurns([ours, theirs].map(contenderOf), 'client')) as [Cost, Cost];
  console.log(
    `${name}: now ${ns(now)}, and at ${commit} ${ns(then)}: ${(now.mean / then.mean).toFixed(2)} times as much`,
  );
}

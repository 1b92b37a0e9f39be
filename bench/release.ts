// `new TelemetryHook()` through the client, beside that of the commit named on the command line, in one process.
import { execFileSync } from 'node:child_process';
import { mkdirSync, rmSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import * as ours from 'openfeature-otel-hooks';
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

const contenders = [ours, theirs].map(({ TelemetryHook }) => ({ hooks: [new TelemetryHook()], workload: {} }));
const [now, then] = (await takeTurns(contenders, 'client')) as [Cost, Cost];
const ns = ({ mean, standardError }: Cost): string => `${mean.toFixed(0)} ±${standardError.toFixed(0)} ns`;
console.log(`Now ${ns(now)}, and at ${commit} ${ns(then)}: ${(now.mean / then.mean).toFixed(2)} times as much`);

// This release beside an earlier one, as when a shared library brings its own.
import { rmSync, writeFileSync } from 'node:fs';
import { beforeAll, describe, expect, test } from 'vitest';
import { buildRelease } from '../support/release.js';
import { run } from './app.js';

/** Serves 20 requests after `setUp`, and prints what OpenFeature's logger and OpenTelemetry's were warned of. */
const program = (setUp) => `
const { OpenFeature } = require('@openfeature/server-sdk');
const { context, diag, DiagLogLevel, trace } = require('@opentelemetry/api');
const { AsyncLocalStorageContextManager } = require('@opentelemetry/context-async-hooks');
const { TracerProvider } = require('@opentelemetry/sdk-trace');
const [now, then] = [require('../../dist/index.cjs'), require('./dist/index.cjs')];

diag.setLogger({ warn: console.log, error: console.log }, DiagLogLevel.WARN);
OpenFeature.setLogger({ ...console, warn: console.log, debug() {} });
context.setGlobalContextManager(new AsyncLocalStorageContextManager().enable());
const spanProcessors = [];
${setUp}
trace.setGlobalTracerProvider(new TracerProvider({ spanProcessors }));
for (let count = 0; count < 20; count++)
  trace.getTracer('app').startActiveSpan('GET', (span) => OpenFeature.getClient().getBooleanValue('a', false).then(() => span.end()));
`;

describe('beside 0.6.0', () => {
  // Each copy warns of the other.
  const warnings = 2;
  let cwd;
  beforeAll(() => {
    cwd = buildRelease('f980c97');
    return () => rmSync(cwd, { recursive: true });
  });

  const hook = (copy) => `OpenFeature.addHooks(new ${copy}.TelemetryHook({ requests: { flags: [] } }));`;
  const processor = (copy) => `spanProcessors.push(new ${copy}.FlagSpanProcessor({ flags: [] }));`;

  test.each([
    { uses: 'its hook first', setUp: hook('then') + hook('now'), warnings },
    { uses: 'its hook last', setUp: hook('now') + hook('now') + hook('then'), warnings },
    { uses: 'its processor', setUp: processor('then') + hook('now'), warnings },
    { uses: 'its hook and our processor', setUp: hook('then') + processor('now'), warnings },
    { uses: 'nothing of it', setUp: hook('now'), warnings: 0 },
  ])('an app that uses $uses gets $warnings warning', ({ setUp, warnings }) => {
    writeFileSync(`${cwd}/app.cjs`, program(setUp));
    expect(run(cwd, 'node', 'app.cjs').match(/another version/g) ?? []).toHaveLength(warnings);
  });

  test('the preload gives way to its hook, with no warning', () => {
    writeFileSync(`${cwd}/app.cjs`, program(`${hook('then')} console.log(OpenFeature.getHooks().length);`));
    expect(run(cwd, 'node', '--require', '../../dist/register.cjs', 'app.cjs')).toBe('1\n');
  });
});

import { expect, test } from 'vitest';
import { countsOf, createStack, otel, startIntake } from './stack.js';

const SERVER = '@openfeature/server-sdk@1.23';

test('dd-trace gets the flags, the log events and exact counts', async () => {
  const { run, exported } = await createStack([
    SERVER,
    '@opentelemetry/api@1.9',
    'dd-trace@5.138.0',
    ...otel('0.223', 'api-logs'),
  ]);
  const intake = await startIntake();
  const { stderr } = await run(['node', 'datadog.mjs'], {
    DD_TRACE_AGENT_URL: `http://${intake.host}`,
    DD_METRICS_OTEL_ENABLED: 'true',
    DD_LOGS_OTEL_ENABLED: 'true',
  });

  expect(stderr).toBe('');
  expect(countsOf(exported)).toEqual([1000, 0]);
  expect(exported.logs.map(({ body }) => body)).toContain('later: on');
  const traces = intake.take();
  for (const text of ['flag.evaluation.later', 'app.own', 'feature_flag.result.variant'])
    expect(traces).toContain(text);
});

test('Sentry gets nothing without enableOpenTelemetrySetup, and with it attributes but no span events', async () => {
  const { run } = await createStack([SERVER, '@opentelemetry/api@1.9', '@sentry/node@11.27.0']);
  const intake = await startIntake();
  const sent = (OTEL_SETUP) => run(['node', 'sentry.mjs'], { INTAKE: intake.host, OTEL_SETUP }).then(intake.take);

  const without = await sent('false');
  expect(without).toContain('"job"');
  expect(without).not.toContain('flag.evaluation');
  const withSetup = await sent('true');
  expect(withSetup).toContain('flag.evaluation.later');
  expect(withSetup).not.toContain('feature_flag.result.variant');
});

test('an agent that registered an older API gives one warning that names both versions', async () => {
  const { run } = await createStack([
    SERVER,
    '@opentelemetry/api@1.10.0',
    'api-1.9@npm:@opentelemetry/api@1.9.0',
    ...otel('3', 'sdk-trace'),
  ]);
  const { stderr } = await run(['node', '--import', './old-agent.mjs', 'loop.mjs']);
  expect(stderr.trim().split('\n')).toEqual([
    expect.stringMatching(/^TelemetryHook: .* 1\.10\.0, .* 1\.9\.0 registered/),
  ]);
});

import { expect, test } from 'vitest';
import { startIntake } from '../support/intake.js';
import { countsOf, createStack, otel } from './stack.js';

const SERVER = '@openfeature/server-sdk@1.23';

test('dd-trace gets the flags, the log events and exact counts, and requests gives one warning', async () => {
  const { run, exported } = await createStack([
    SERVER,
    '@opentelemetry/api@1.9',
    'dd-trace@5.138.0',
    ...otel('0.223', 'api-logs'),
  ]);
  const intake = await startIntake();
  const env = {
    DD_TRACE_AGENT_URL: `http://${intake.host}`,
    DD_METRICS_OTEL_ENABLED: 'true',
    DD_LOGS_OTEL_ENABLED: 'true',
  };
  const { stderr } = await run(['node', 'datadog.mjs'], env);

  expect(stderr).toBe('');
  expect(countsOf(exported)).toEqual({ evaluations: 1000, active: 0 });
  expect(exported.logs.map(({ body }) => body)).toContain('later: on');
  const traces = intake.take();
  for (const text of ['flag.evaluation.later', 'app.own', 'feature_flag.result.variant'])
    expect(traces).toContain(text);

  const withRequests = await run(['node', 'datadog.mjs'], { ...env, REQUESTS: 'true' });
  expect(withRequests.stderr).toMatch(
    /^TelemetryHook: the option "requests" cannot add a processor to this tracer.*\n$/,
  );
  expect(intake.take()).toContain('flag.evaluation.later');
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

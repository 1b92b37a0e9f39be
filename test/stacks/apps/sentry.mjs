import process from 'node:process';
import * as Sentry from '@sentry/node';

Sentry.init({
  dsn: `http://key@${process.env.INTAKE}/1`,
  tracesSampleRate: 1,
  enableOpenTelemetrySetup: process.env.OTEL_SETUP === 'true',
  // Some of the default integrations look at the machine and its cloud.
  defaultIntegrations: false,
  sendClientReports: false,
});
await Sentry.startSpan({ name: 'job' }, () => import('./loop.mjs'));
await Sentry.close(10_000);

import { register } from 'node:module';
import { ExpressInstrumentation } from '@opentelemetry/instrumentation-express';
import { HttpInstrumentation } from '@opentelemetry/instrumentation-http';
import { PinoInstrumentation } from '@opentelemetry/instrumentation-pino';

// ES modules are instrumented only through this loader hook.
register('@opentelemetry/instrumentation/hook.mjs', import.meta.url, {
  data: { include: ['http', 'express', 'pino'] },
});

export const instrumentations = [
  new HttpInstrumentation({
    // Leaves out Prometheus's scrapes and the exporters' own calls.
    ignoreIncomingRequestHook: (request) => request.url === '/metrics',
    disableOutgoingRequestInstrumentation: true,
  }),
  new ExpressInstrumentation(),
  new PinoInstrumentation(),
];

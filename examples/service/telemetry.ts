// Load this file first, with `node --import`, so that it can instrument node:http.
// The standard OTEL_* variables choose the service name, the exporters and their endpoints.
import { register } from 'node:module';
import { HttpInstrumentation } from '@opentelemetry/instrumentation-http';
import { NodeSDK } from '@opentelemetry/sdk-node';

register('@opentelemetry/instrumentation/hook.mjs', import.meta.url, { data: { include: ['http'] } });

export const sdk = new NodeSDK({
  instrumentations: [
    new HttpInstrumentation({
      // Leaves out Prometheus's scrapes and the exporters' own calls.
      ignoreIncomingRequestHook: (request) => request.url === '/metrics',
      disableOutgoingRequestInstrumentation: true,
    }),
  ],
});
sdk.start();

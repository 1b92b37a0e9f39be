// Load this file first, with `node --import`, so that it can instrument the app's modules.
// The standard OTEL_* variables choose the service name, the sampler, the exporters and their endpoints.
import { envDetector, serviceInstanceIdDetector } from '@opentelemetry/resources';
import { NodeSDK } from '@opentelemetry/sdk-node';
import { instrumentations } from './instrumentations.js';

export const sdk = new NodeSDK({
  instrumentations,
  // Without `service.instance.id`, replicas overwrite each other's series in Prometheus.
  resourceDetectors: [serviceInstanceIdDetector, envDetector],
});
sdk.start();

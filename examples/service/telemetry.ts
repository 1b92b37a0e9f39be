// Load this file first, with `node --import`, so that it can instrument the app's modules.
// The standard OTEL_* variables choose the service name, the exporters and their endpoints.
import { envDetector, serviceInstanceIdDetector } from '@opentelemetry/resources';
import { NodeSDK } from '@opentelemetry/sdk-node';
import { createAlwaysRecordSampler, ParentBasedSampler, TraceIdRatioBasedSampler } from '@opentelemetry/sdk-trace';
import { instrumentations } from './instrumentations.js';

const root = new TraceIdRatioBasedSampler(Number(process.env.OTEL_TRACES_SAMPLER_ARG || 1));

export const sdk = new NodeSDK({
  instrumentations,
  // Without `service.instance.id`, replicas overwrite each other's series in Prometheus.
  resourceDetectors: [serviceInstanceIdDetector, envDetector],
  // Every request is measured, and only the sampled ones are exported.
  sampler: createAlwaysRecordSampler(new ParentBasedSampler({ root })),
});
sdk.start();

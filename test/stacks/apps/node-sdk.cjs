const { OTLPTraceExporter } = require('@opentelemetry/exporter-trace-otlp-http');
const { NodeSDK } = require('@opentelemetry/sdk-node');

module.exports = (instrumentations) => {
  process.env.OTEL_BSP_SCHEDULE_DELAY = '100';
  const sdk = new NodeSDK({ traceExporter: new OTLPTraceExporter(), instrumentations });
  sdk.start();
  return sdk;
};

const { OpenFeature } = require('@openfeature/server-sdk');
const { logs } = require('@opentelemetry/api-logs');
const { TelemetryHook } = require('openfeature-otel-hooks');

OpenFeature.addHooks(new TelemetryHook({ requests: true }));
OpenFeature.setProvider({
  metadata: { name: 'test' },
  resolveStringEvaluation: async () => ({ value: 'fast', variant: 'fast' }),
});

exports.handler = async () => {
  await OpenFeature.getClient().getStringValue('algorithm', '');
  logs.getLogger('app').emit({ severityNumber: 17, body: 'it failed' });
  return { statusCode: Number(process.env.STATUS ?? 200) };
};

// An app whose only telemetry code is the hook.
const { OpenFeature } = require('@openfeature/server-sdk');
const express = require('express');
const { TelemetryHook } = require('openfeature-otel-hooks');
const log = require('pino')();

OpenFeature.addHooks(new TelemetryHook({ requests: true }));
OpenFeature.setProvider({
  metadata: { name: 'test' },
  resolveStringEvaluation: async (_key, _default, { variant }) => ({ value: variant, variant }),
});

const app = express().get('/', async ({ query }, response) => {
  await OpenFeature.getClient().getStringValue('algorithm', '', { variant: query.variant });
  if (query.fail) log.error('it failed');
  response.sendStatus(query.fail ? 500 : 200);
});
const server = app.listen(0, '127.0.0.1', () => console.log(`http://127.0.0.1:${server.address().port}`));

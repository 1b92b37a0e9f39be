// An app for the docs' recipes to run in. It has no telemetry code, unless HOOK holds the options of a hook.
const { OpenFeature } = require('@openfeature/server-sdk');
const { createServer } = require('node:http');
const { TelemetryHook } = require('openfeature-otel-hooks');

if (process.env.HOOK) OpenFeature.addHooks(new TelemetryHook(JSON.parse(process.env.HOOK)));

const VALUES = { checkout: 'two-step', 'db-password': 'hunter2', 'debug-log': 'verbose' };
async function resolveStringEvaluation(key, _default, { tenant, plan, targetingKey }) {
  if (key === 'context') return { value: `${tenant} ${plan}` };
  if (key === 'broken') throw new Error(`cannot parse 'hunter2' for ${targetingKey}`);
  return { value: VALUES[key], variant: key === 'checkout' ? 'new' : undefined, flagMetadata: { team: 'payments' } };
}
OpenFeature.setLogger({ ...console, error() {} });
OpenFeature.setProvider({ metadata: { name: 'test' }, resolveStringEvaluation });

const LOGGERS = {
  pino: () => globalThis.recipeLog ?? require('pino')(),
  winston: () => require('winston').createLogger({ transports: [] }),
  api: () => ({
    error: (body) => require('@opentelemetry/api-logs').logs.getLogger('app').emit({ severityNumber: 17, body }),
  }),
};
const log = LOGGERS[process.env.LOGGER ?? 'pino']();

const user = process.env.ANONYMOUS ? {} : { targetingKey: 'ann-1984', plan: 'free' };

// It answers with the flags of the query's `key` fields.
const app = require('express')().get('/shop', async ({ query }, response) => {
  const values = [];
  for (const key of [query.key].flat()) {
    values.push(await OpenFeature.getClient().getStringValue(key, 'none', user));
  }
  log.error('out of stock');
  response.json(values);
});
const server = createServer(app).listen(0, '127.0.0.1', () => console.log(`http://127.0.0.1:${server.address().port}`));

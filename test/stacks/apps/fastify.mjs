import console from 'node:console';
import { createRequire } from 'node:module';
import { FastifyOtelInstrumentation } from '@fastify/otel';
import { OpenFeature } from '@openfeature/server-sdk';
import { HttpInstrumentation } from '@opentelemetry/instrumentation-http';
import { TelemetryHook } from 'openfeature-otel-hooks';
import { provider, read } from './flags.mjs';
import start from './node-sdk.cjs';

const plugin = new FastifyOtelInstrumentation();
start([new HttpInstrumentation({ disableOutgoingRequestInstrumentation: true }), plugin]);
OpenFeature.addHooks(new TelemetryHook()).setProvider(provider);

const app = createRequire(import.meta.url)('fastify')();
await app.register(plugin.plugin());
app.addHook('onRequest', () => read('a'));
app.get('/', () => read('b'));
console.log(await app.listen({ host: '127.0.0.1', port: 0 }));

// What each of these apps does for a request. Only their servers differ.
import console from 'node:console';
import { OpenFeature } from '@openfeature/server-sdk';
import { TelemetryHook } from 'openfeature-otel-hooks';
import { pino } from 'pino';
import { provider, read } from '../flags.mjs';

OpenFeature.addHooks(new TelemetryHook({ requests: { spanAttributes: ['http.route'] } })).setProvider(provider);
const log = pino();

export async function handle() {
  const variant = await read('algorithm', 'fast');
  log.error('it failed');
  return variant;
}

export function listen(server) {
  server.listen(0, '127.0.0.1', () => console.log(`http://127.0.0.1:${server.address().port}`));
}

import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { OpenFeature } from '@openfeature/server-sdk';
import { app } from './app.js';
import { connectFlags } from './flags.js';
import { sdk } from './telemetry.js';

await connectFlags();
const server = app.listen(Number(process.env.PORT ?? 8080), process.env.HOST ?? '127.0.0.1');
await once(server, 'listening');

async function shutDown(): Promise<void> {
  await once(server.close(), 'close');
  // This flushes what the exporters still hold.
  await sdk.shutdown().catch((error: Error) => console.error(`Telemetry was lost: ${error.message}`));
  await OpenFeature.close();
  process.exit();
}

process.once('SIGTERM', shutDown).once('SIGINT', shutDown);
const { address, port } = server.address() as AddressInfo;
console.log(`Listening on http://${address}:${port}`);

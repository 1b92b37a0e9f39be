import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { OpenFeature } from '@openfeature/server-sdk';
import { connectFlags } from './flags.js';
import { respond } from './routes.js';
import { sdk } from './telemetry.js';

const server = createServer(async ({ method = 'GET', url = '/' }, response) => {
  const [status, body] = await respond(method, url);
  response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
});

async function shutDown(): Promise<void> {
  await once(server.close(), 'close');
  // This flushes what the exporters still hold.
  await sdk.shutdown().catch((error: Error) => console.error(`Telemetry was lost: ${error.message}`));
  await OpenFeature.close();
  process.exit();
}

await connectFlags();
await once(server.listen(Number(process.env.PORT ?? 8080), process.env.HOST ?? '127.0.0.1'), 'listening');
process.once('SIGTERM', shutDown).once('SIGINT', shutDown);
const { address, port } = server.address() as AddressInfo;
console.log(`Listening on http://${address}:${port}`);

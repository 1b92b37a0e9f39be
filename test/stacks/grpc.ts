import { Client, credentials } from '@grpc/grpc-js';
import { onTestFinished } from 'vitest';

/** Calls apps/grpc.cjs once for each variant, and waits for no answer. `Prices` is its streaming method. */
export function callGrpc(url, method, variants) {
  const client = new Client(new URL(url).host, credentials.createInsecure(), { 'grpc.enable_http_proxy': 0 });
  onTestFinished(() => client.close());
  for (const variant of variants) {
    const call = [`/shop.Shop/${method}`, Buffer.from, String, variant];
    if (method === 'Price') client.makeUnaryRequest(...call, () => {});
    else client.makeServerStreamRequest(...call).on('error', () => {});
  }
}

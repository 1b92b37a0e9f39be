import start from './node-sdk.cjs';

const sdk = start([]);
await import('./loop.mjs');
await sdk.shutdown();

// 20,000 exposures at once.
const { OpenFeature } = require('@openfeature/server-sdk');
const { EventHook } = require('openfeature-otel-hooks');

import('./flags.mjs').then(async ({ provider, read }) => {
  await OpenFeature.addHooks(new EventHook()).setProviderAndWait(provider);
  for (let count = 0; count < 20_000; count++) await read('algorithm');
  // The SDK counts each export when that has ended.
  setTimeout(() => {}, 3000);
});

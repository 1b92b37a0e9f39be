// The variant `bad` is never answered.
const { OpenFeature } = require('@openfeature/server-sdk');
const { createServer } = require('node:http');

import('./flags.mjs').then(({ provider, read }) => {
  OpenFeature.setProvider(provider);
  const server = createServer(async ({ url }, response) => {
    if ((await read('algorithm', url.slice(1))) === 'good') response.end();
    else console.log('hanging');
  });
  server.listen(0, '127.0.0.1', () => console.log(`http://127.0.0.1:${server.address().port}`));
});

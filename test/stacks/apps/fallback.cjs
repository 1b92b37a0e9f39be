// A shop that falls back when its price service fails, which that does under the variant `failing`. Both are in this process.
const { OpenFeature } = require('@openfeature/server-sdk');
const { createServer, get } = require('node:http');

import('./flags.mjs').then(({ provider, read }) => {
  OpenFeature.setProvider(provider);
  const prices = createServer(async ({ url }, response) => {
    if (process.env.READ_BEHIND) await read('algorithm', url.slice(1));
    response.writeHead({ '/failing': 503, '/unknown': 404 }[url] ?? 200).end();
  }).listen(0, '127.0.0.1');
  const shop = createServer(async ({ url }, response) => {
    if (!process.env.READ_BEHIND) await read('algorithm', url.slice(1));
    get(`http://127.0.0.1:${prices.address().port}${url}`, (reply) => reply.resume().on('close', () => response.end()));
  });
  shop.listen(0, '127.0.0.1', () => console.log(`http://127.0.0.1:${shop.address().port}`));
});

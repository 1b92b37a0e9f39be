// Work that no instrumentation gives a span of its own, in the recipe's `asRequest`. A path ends in its variant.
const { OpenFeature } = require('@openfeature/server-sdk');
const express = require('express');
const http2 = require('node:http2');
const { WebSocketServer } = require('ws');

Promise.all([import('./flags.mjs'), import('./as-request.mjs'), import('./stream.mjs')]).then(
  ([flags, { asRequest }, { sendEvents }]) => {
    OpenFeature.setProvider(flags.provider);
    const run = (variant) => asRequest('work', () => flags.behave(variant)).catch(() => {});

    const app = express();
    app.get('/later/:variant', ({ params }, response) => {
      run(params.variant);
      response.end();
    });
    app.get('/events/:variant', ({ params }, response) =>
      sendEvents(response, async () => {
        await flags.behave(params.variant);
        return (async function* () {
          yield 'first';
          await new Promise((resolve) => setTimeout(resolve, 3000));
        })();
      }),
    );

    const second = http2.createServer(({ url }, response) => run(url.slice(1)).then(() => response.end()));
    app.get('/http2', (_request, response) => response.send(`http://127.0.0.1:${second.address().port}`));
    second.listen(0, '127.0.0.1', () => {
      const server = app.listen(0, '127.0.0.1', () => console.log(`http://127.0.0.1:${server.address().port}`));
      new WebSocketServer({ server }).on('connection', (socket) =>
        socket.on('message', (variant) => run(String(variant))),
      );
    });
  },
);

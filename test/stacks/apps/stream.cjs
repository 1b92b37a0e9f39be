const { OpenFeature } = require('@openfeature/server-sdk');
const express = require('express');

import('./flags.mjs').then(({ provider, read }) => {
  OpenFeature.setProvider(provider);
  const app = express().use(({ query }, _response, next) => read('algorithm', query.variant).then(() => next()));
  app.get('/', (_request, response) => response.end());
  app.get('/events', (_request, response) => {
    response.type('text/event-stream').write('data: 1\n\n');
    setTimeout(() => response.end(), 3000);
  });
  const server = app.listen(0, '127.0.0.1', () => console.log(`http://127.0.0.1:${server.address().port}`));
});

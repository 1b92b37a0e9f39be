import cluster from 'node:cluster';
import console from 'node:console';

if (cluster.isPrimary) {
  // Only once both listen, so that they take the requests in turn.
  let listening = 0;
  cluster.on('listening', (_worker, { port }) => ++listening === 2 && console.log(`http://127.0.0.1:${port}`));
  cluster.setupPrimary({ exec: 'modules/http.mjs', stdio: ['ignore', 'ignore', 'inherit', 'ipc'] });
  cluster.fork();
  cluster.fork();
}

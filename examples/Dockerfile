FROM node:24.11.1-bookworm-slim
WORKDIR /app
COPY package.json package-lock.json ./
RUN npm ci --ignore-scripts
COPY tsconfig.json tsdown.config.ts ./
COPY src src
RUN npm run build
COPY examples examples
USER node
# Node is started directly, so that SIGTERM reaches the service and it flushes.
CMD ["node", "--import", "tsx", "--import", "./examples/service/telemetry.ts", "examples/service/main.ts"]

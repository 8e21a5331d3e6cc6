# From the repository's root: docker build -f infra/Dockerfile -t paceline .

# The full image has the compilers that better-sqlite3 needs where it finds no prebuilt binary.
FROM node:22-bookworm AS build
WORKDIR /src
COPY . .
RUN npm ci --no-audit --no-fund \
  && npm prune --omit=dev --ignore-scripts --no-audit --no-fund \
  && rm -rf node_modules/@paceline node_modules/.cache \
  && mkdir -p /app/services/cli \
  && mv package.json node_modules /app/ \
  && mv services/cli/dist /app/services/cli/

FROM node:22-bookworm-slim
COPY --from=build /app /app
RUN ln -s /app/services/cli/dist/paceline.js /usr/local/bin/paceline \
  && install -d -o 1000 -g 1000 /data
# The services' own routes ask no password. Inside a container, only a published port exposes them.
ENV NODE_ENV=production PACELINE_HTTP_HOST=0.0.0.0 PACELINE_DB=/data/audit.db
# By number, so that Kubernetes can tell that it is not root.
USER 1000:1000
WORKDIR /data
EXPOSE 7224 9464
ENTRYPOINT ["paceline"]
CMD ["--help"]

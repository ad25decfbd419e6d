# Builds from a clone or from the installed package. It adds only Hifumi to the Node image.
ARG NODE_IMAGE=node:22-bookworm-slim

FROM ${NODE_IMAGE} AS build
WORKDIR /opt/hifumi
COPY . .
# The package comes compiled. No dependency needs its install script, or a compiler.
RUN if [ -f tsconfig.json ]; then \
      rm -rf dist && npm ci --include=dev --ignore-scripts && npm run build && npm ci --omit=dev --ignore-scripts; \
    else \
      npm install --omit=dev --ignore-scripts; \
    fi

FROM ${NODE_IMAGE}
WORKDIR /opt/hifumi
COPY --from=build /opt/hifumi/package.json package.json
COPY --from=build /opt/hifumi/node_modules node_modules
COPY --from=build /opt/hifumi/dist dist
RUN for program in peer/irohad kagami/kagami cli/iroha; do \
      chmod +x "dist/$program.js" && ln -s "/opt/hifumi/dist/$program.js" "/usr/local/bin/${program#*/}" || exit 1; \
    done \
    && chmod -R a+rX . \
    && install -d -o 1000 -g 1000 /data

# By number, so that Kubernetes can tell that it is not root.
USER 1000:1000
WORKDIR /data
VOLUME /data
EXPOSE 8080 1337
CMD ["irohad"]

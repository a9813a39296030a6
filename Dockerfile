# One image is the server or a worker, on amd64 or arm64. docs/service.md says how to run it.
ARG RUST_IMAGE=rust:1.95-slim-trixie
ARG BASE_IMAGE=debian:trixie-slim

FROM $RUST_IMAGE AS build
RUN apt-get update && apt-get install --yes --no-install-recommends jq nodejs npm
WORKDIR /src
COPY . .
RUN --mount=type=cache,target=/cache \
    export CARGO_TARGET_DIR="${CARGO_TARGET_DIR:-/cache/target}" LANEWISE_CACHE="${LANEWISE_CACHE:-/cache/web}" && \
    ./x dist && mkdir /installed && \
    tar --extract --file "$CARGO_TARGET_DIR"/dist/lanewise-*.tar.gz --directory /installed --strip-components 1

FROM $BASE_IMAGE
RUN apt-get update && apt-get install --yes --no-install-recommends clang gcc libc6-dev curl && \
    rm -r /var/lib/apt/lists/* && \
    useradd --uid 10001 --user-group lanewise && install --directory --owner lanewise /data
COPY --from=build /installed /usr/local

USER 10001:10001
VOLUME /data
# Inside a container loopback is of no use, so it is the host name that keeps other sites' pages out.
ENV LANEWISE_LISTEN=0.0.0.0:8080 LANEWISE_ALLOW_HOST=localhost LANEWISE_DATABASE=sqlite:///data/lanewise.db
EXPOSE 8080
# A worker has no port to ask, and exits when it cannot work.
HEALTHCHECK --interval=10s --timeout=5s --start-period=20s \
    CMD grep -qzx worker /proc/1/cmdline || curl -fsS --noproxy '*' "http://127.0.0.1:${LANEWISE_LISTEN##*:}/healthz"
ENTRYPOINT ["lanewise"]
CMD ["serve"]

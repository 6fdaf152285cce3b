# The build context is a folder that holds the binary: an unpacked release archive, or target/static.
#   docker build --file deploy/Dockerfile --tag cellfarm target/static
# A binary that is not static needs a base with its C library: --build-arg BASE=debian:bookworm-slim
ARG BASE=scratch

# `scratch` has no mkdir, so the folders are copied from here.
FROM scratch AS folders
WORKDIR /folders/access
WORKDIR /folders/data

FROM ${BASE}
# A new volume takes the owner of the folder that it is mounted on.
COPY --from=folders --chown=65532:65532 /folders /
COPY cellfarm /usr/local/bin/cellfarm
USER 65532:65532
WORKDIR /data
EXPOSE 7400
ENTRYPOINT ["/usr/local/bin/cellfarm"]
CMD ["--help"]

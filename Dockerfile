FROM golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
# This is what `recsvc version` shows. Give it as in --build-arg VERSION=v1.2.0.
ARG VERSION
RUN CGO_ENABLED=0 go build -tags=nomsgpack -trimpath -o /image/recsvc \
    -ldflags="-s -w -X github.com/recsvc/recsvc/recsvc/internal/cli.version=$VERSION" ./recsvc
RUN go run ./recsvc/internal/dist -notices /image/THIRD_PARTY_NOTICES
# The last stage has no shell, so its folders are made here. The demo needs one for temporary files.
RUN install -d -m 1777 /image/tmp && install -d /volume

FROM scratch
COPY --from=build /image/ /
# A fill over HTTPS, and --server, check certificates against these roots.
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
# A new volume takes its owner from the folder that it covers.
COPY --from=build --chown=65532:65532 /volume /data
USER 65532:65532
# This address needs a key, such as RECSVC_ADMIN_KEY, which is given at run time.
ENV RECSVC_DATA=/data RECSVC_LISTEN=:8080
VOLUME /data
EXPOSE 8080
# A server listens only once it has verified its store, and perhaps upgraded it.
HEALTHCHECK --interval=10s --timeout=10s --start-period=10m CMD ["/recsvc", "health"]
ENTRYPOINT ["/recsvc"]
CMD ["serve"]

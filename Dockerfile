FROM golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
RUN CGO_ENABLED=0 go build -trimpath -ldflags='-s -w' -o /sallyport ./cmd/sallyport

FROM debian:stable-slim
RUN apt-get update && apt-get install -y --no-install-recommends ca-certificates openssl \
    && rm -rf /var/lib/apt/lists/* \
    && install -d -o 10001 -g 10001 -m 700 /data
COPY --from=build /sallyport /usr/local/bin/sallyport
USER 10001:10001
ENV SALLYPORT_DATA=/data SALLYPORT_HTTP_ADDR=:8080 SALLYPORT_GRPC_ADDR=:9090 SALLYPORT_LOG_FORMAT=json
VOLUME /data
EXPOSE 8080 9090
ENTRYPOINT ["sallyport"]
CMD ["serve"]

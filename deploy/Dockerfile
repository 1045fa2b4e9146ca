# From the root of the repository: docker build -f deploy/Dockerfile -t gainsmith .
FROM mcr.microsoft.com/dotnet/sdk:10.0 AS build
WORKDIR /source
COPY . .
RUN dotnet publish src/Client -c Release -o /app && mkdir /data

FROM mcr.microsoft.com/dotnet/aspnet:10.0
COPY --from=build /app /app
COPY --from=build --chown=1654:1654 /data /data
# The unprivileged user of the .NET images.
USER 1654
ENV XDG_DATA_HOME=/data
VOLUME /data
EXPOSE 8080 30000 11111
ENTRYPOINT ["/app/gainsmith"]
# This listens on the loopback of the container. docs/deployment.md has the command that publishes the ports.
CMD ["serve"]

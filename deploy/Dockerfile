# Build from the top of the checkout: docker build --file deploy/Dockerfile .
FROM python:3.13-slim AS build
ENV PIP_NO_CACHE_DIR=1 PIP_DISABLE_PIP_VERSION_CHECK=1
RUN python -m venv /opt/cardroom
COPY requirements/base.txt /source/requirements/
RUN /opt/cardroom/bin/pip install --no-deps --requirement /source/requirements/base.txt
COPY . /source
RUN /opt/cardroom/bin/pip install --no-deps /source

FROM python:3.13-slim
RUN useradd --uid 10001 --home-dir /var/lib/cardroom --no-create-home cardroom \
    && install -d -o cardroom -g cardroom -m 0700 /var/lib/cardroom /var/backups/cardroom
COPY --from=build /opt/cardroom /opt/cardroom
ENV PATH=/opt/cardroom/bin:$PATH \
    PYTHONUNBUFFERED=1 \
    CARDROOM_HOME=/var/lib/cardroom \
    CARDROOM_PRODUCTION=1
USER 10001
WORKDIR /var/lib/cardroom
EXPOSE 8000
ENTRYPOINT ["cardroom"]
CMD ["web", "--bind", "0.0.0.0:8000"]

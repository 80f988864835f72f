FROM python:3.12-slim AS build
COPY pyproject.toml README.md LICENSE /src/
COPY calc /src/calc
COPY sisapp /src/sisapp
COPY templates /src/templates
COPY static /src/static
COPY docs /src/docs
RUN python -m venv /opt/sisapp && /opt/sisapp/bin/pip install --no-cache-dir "/src[postgres,oidc]"

FROM python:3.12-slim
RUN useradd --uid 10001 --create-home sisapp && install -d -o sisapp -g sisapp -m 700 /data
COPY --from=build /opt/sisapp /opt/sisapp
ENV PATH=/opt/sisapp/bin:$PATH SISAPP_DATA_DIR=/data PYTHONUNBUFFERED=1
USER sisapp
WORKDIR /data
VOLUME /data
EXPOSE 8000
CMD ["sisapp", "serve", "--host", "0.0.0.0", "--port", "8000"]

FROM python:3.11-slim

# requirements-extras.txt adds analysis.
ARG REQUIREMENTS=requirements.txt
WORKDIR /source
COPY requirements*.txt ./
RUN pip install --no-cache-dir --requirement "$REQUIREMENTS"
# The base image has no fonts, and captions are drawn in eight languages.
RUN if [ "$REQUIREMENTS" != requirements.txt ]; then \
        apt-get update \
        && apt-get install --yes --no-install-recommends fonts-dejavu-core fonts-noto-cjk \
        && rm -rf /var/lib/apt/lists/*; \
    fi
COPY . .
RUN pip install --no-cache-dir --no-deps . \
    && useradd --uid 10001 --create-home backchannel \
    && install --directory --owner backchannel /data

USER 10001
WORKDIR /home/backchannel
ENV BACKCHANNEL_DATA_DIR=/data
ENTRYPOINT ["backchannel"]

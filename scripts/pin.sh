#!/bin/sh
# Compiles the requirements files from pyproject.toml. Needs uv. Pass --upgrade to move the pins.
set -eu
cd "$(dirname "$0")/.."
compile() { uv pip compile pyproject.toml --quiet --universal --python-version 3.11 --no-header --no-annotate "$@"; }
compile --extra analysis --extra demo --group dev --output-file requirements-dev.txt "$@"
compile --extra analysis --extra demo --constraint requirements-dev.txt --output-file requirements-extras.txt
compile --constraint requirements-dev.txt --output-file requirements.txt

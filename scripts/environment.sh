# Sourced by ./run and ./check. Chatter goes to stderr: stdout belongs to the command being run.

find_python() {
    probe='import sys; print(sys.executable) if sys.version_info >= (3, 11) else sys.exit(1)'
    for candidate in "${PYTHON:-python3}" python3.14 python3.13 python3.12 python3.11 python; do
        # From / too: here, pyenv would insist on the version that .python-version names for Heroku.
        if "$candidate" -c "$probe" 2>/dev/null || (cd / && "$candidate" -c "$probe" 2>/dev/null); then
            return
        fi
    done
    echo "Backchannel needs Python 3.11 or later: install it, or set PYTHON to its path." >&2
    return 2
}

# prepare ROOT REQUIREMENTS: makes ROOT/.venv and installs into it, unless nothing has changed.
prepare() {
    venv="$1/.venv"
    if ! "$venv/bin/python" -c 'import pip' 2>/dev/null; then
        python=$(find_python) || exit 2
        echo "Making .venv" >&2
        "$python" -m venv --clear "$venv" >&2 || {
            echo "Python could not make .venv: on Debian or Ubuntu, install python3-venv." >&2
            exit 2
        }
    fi
    stamp="$venv/installed-$2"
    wanted=$( (echo "$1"; cat "$1/pyproject.toml" "$1/$2") | cksum)
    if [ "$(cat "$stamp" 2>/dev/null)" != "$wanted" ]; then
        echo "Installing $2 (a minute or two, the first time)" >&2
        "$venv/bin/python" -P "$1/scripts/install.py" "$1/$2" "$1" </dev/null >&2 || {
            echo "The install failed: check the network and the lines above, then run this again." >&2
            exit 2
        }
        echo "$wanted" >"$stamp"
    fi
}

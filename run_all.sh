#!/usr/bin/env bash
# ./run_all.sh [ARGUMENTS]   sets up .venv if needed, then runs `sdplite reproduce ARGUMENTS`
# ./run_all.sh test          the same set-up, then lint, types and tests
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)

fail() { echo "run_all.sh: $*" >&2; exit 2; }

# Made absolute here, because the tests and the notebooks' kernels run in other folders.
if [[ -n ${SDPLITE_DATA:-} ]]; then
    [[ -d $SDPLITE_DATA ]] || fail "SDPLITE_DATA names $SDPLITE_DATA, which does not exist"
    SDPLITE_DATA=$(cd "$SDPLITE_DATA" && pwd)
fi

new_enough() { "$1" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; }

make_venv() {
    for candidate in "${PYTHON:-python3}" python3.13 python3.12 python3.11 python; do
        if new_enough "$candidate"; then
            "$candidate" -m venv --clear "$environment" || fail "$candidate cannot make a virtual environment"
            return
        fi
    done
    fail "Python 3.11 or later is needed; name yours in the variable PYTHON"
}

# environment.yml sets SDPLITE_CONDA, so some other active conda environment is left alone.
if [[ -n ${CONDA_PREFIX:-} && ( -n ${SDPLITE_CONDA:-} || ${CONDA_DEFAULT_ENV:-} == sdplite ) ]]; then
    environment=$CONDA_PREFIX
else
    environment=$root/.venv
    "$environment/bin/python" -c 'import pip' 2>/dev/null || make_venv
fi
python=$environment/bin/python

install() {
    local stamp=$environment/.sdplite-$1 wanted
    wanted="$root $(cksum < "$root/pyproject.toml")"
    if [[ $(cat "$stamp" 2>/dev/null) != "$wanted" ]]; then
        echo "Installing sdplite into $environment" >&2
        (cd "$root" && "$python" -m pip install --quiet --disable-pip-version-check --editable ".$2")
        echo "$wanted" | tee "$stamp" > "$environment/.sdplite-base"
    fi
}

if [[ ${1:-} == test ]]; then
    shift
    install test "[test]"
    cd "$root"
    "$python" -m ruff check .
    "$python" -m ruff format --check .
    "$python" -m mypy
    OPENBLAS_NUM_THREADS=1 exec "$python" -m pytest --numprocesses 2 --dist loadfile "$@"
elif [[ " $* " == *" --scheduler"* ]]; then
    install cluster "[cluster]"
elif [[ " $* " == *" benchmark "* ]]; then
    install benchmark "[benchmark]"
else
    install base ""
fi
exec "$python" -m sdplite reproduce "$@"

# Sourced by the other scripts. `install REQUIREMENT...` builds this checkout into a virtual
# environment (.venv, or $SPELAGENT_VENV), and leaves that first on the PATH.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
# Modules are compiled when first imported, not all on installing, so Python must keep them.
unset PYTHONDONTWRITEBYTECODE

install() {
  local venv=${SPELAGENT_VENV:-$PWD/.venv}
  [[ -x $venv/bin/python ]] || "${PYTHON:-python3}" -m venv "$venv"
  export PATH="$venv/bin:$PATH"
  python -m pip install --quiet --no-compile "$@"
}

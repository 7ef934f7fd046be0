# Shared by the scripts here: sets up what is missing, and does nothing when all is there.
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
python=${PYTHON:-python3}

# The CAD kernel links against these, even where there is no display.
kernel_packages=(libgl1 libx11-6 libxrender1)
gmsh_packages=(libglu1-mesa libgomp1 libxcursor1 libxft2 libxinerama1)

need_debian_packages() {
  command -v dpkg-query >/dev/null || return 0
  local missing=() name as_root=()
  for name in "$@"; do
    [ "$(dpkg-query -W -f='${db:Status-Status}' "$name" 2>/dev/null)" = installed ] || missing+=("$name")
  done
  [ ${#missing[@]} -gt 0 ] || return 0
  if [ "$(id -u)" -ne 0 ]; then
    if ! sudo -n true 2>/dev/null; then
      echo "Install these as root, then run this again: apt-get install ${missing[*]}" >&2
      exit 1
    fi
    as_root=(sudo)
  fi
  echo "Installing ${missing[*]}" >&2
  "${as_root[@]}" apt-get update -qq >&2
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2
}

need_python() {
  command -v "$python" >/dev/null || need_debian_packages python3
  if ! "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))'; then
    echo "geomgen needs Python 3.11 or later. Set PYTHON to such an interpreter." >&2
    exit 1
  fi
  "$python" -c 'import ensurepip' 2>/dev/null || need_debian_packages python3-venv
}

# need_environment FOLDER PIP_ARGUMENTS...: installs again only when these or pyproject.toml have changed.
need_environment() {
  local folder=$1 stamp
  shift
  stamp="$folder/.installed-$({ echo "$*"; cat "$root/pyproject.toml"; } | cksum | cut -d' ' -f1)"
  [ ! -e "$stamp" ] || return 0
  need_python
  echo "Installing into $folder; this takes a minute or two, once." >&2
  [ -x "$folder/bin/pip" ] || "$python" -m venv "$folder"
  "$folder/bin/pip" install --quiet --disable-pip-version-check "$@" >&2
  touch "$stamp"
}

# Programs that the tests read our files with, and whose pins clash with ours: pyNastran needs numpy 1.
# The tests import little of this environment, so pip need not compile it.
need_readers() {
  need_environment "$root/.readers" --no-compile pyNastran==1.4.1
}

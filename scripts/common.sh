# Sourced by the other scripts, from the repository's root.

target_dir=${CARGO_TARGET_DIR:-$PWD/target}

apt_install() {
  local sudo=
  [ "$(id -u)" = 0 ] || sudo=sudo
  $sudo apt-get update -q
  $sudo env DEBIAN_FRONTEND=noninteractive apt-get install -qy --no-install-recommends "$@"
}

# What the feature `mpi` needs.
install_mpi() {
  dpkg -s libopenmpi-dev openmpi-bin libclang-dev >/dev/null 2>&1 || apt_install libopenmpi-dev openmpi-bin libclang-dev
}

# Puts a Python with scripts/requirements.txt on the PATH.
enter_python() {
  python3 -c 'import ensurepip' 2>/dev/null || apt_install python3 python3-venv
  [ -x "$target_dir/venv/bin/pip" ] || python3 -m venv "$target_dir/venv"
  "$target_dir/venv/bin/pip" install --quiet --disable-pip-version-check -r scripts/requirements.txt
  export VIRTUAL_ENV=$target_dir/venv PATH=$target_dir/venv/bin:$PATH
}

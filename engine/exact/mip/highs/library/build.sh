#!/usr/bin/env bash
# Usage: build.sh PYTHON FOLDER
#
# Fetches the sources of HiGHS with the pip of that Python, builds them, and installs the result in the folder. A folder
# that is up to date is left alone, so this takes its minutes only once.
set -euo pipefail
python=$1 folder=$2
recipe=$(cd "$(dirname "$0")" && pwd)

stamp=$(cat "$recipe"/{requirements.txt,CMakeLists.txt} | sha256sum)
mkdir -p "$folder"
# Two builds may ask for the same folder at once.
exec 9>"$folder/lock"
flock 9
[[ $(cat "$folder/stamp" 2>/dev/null) != "$stamp" ]] || exit 0

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
echo "Fetching and building HiGHS in $folder. This takes a few minutes, once."
if ! "$python" -m pip download --quiet --no-deps --disable-pip-version-check --dest "$scratch" \
  --requirement "$recipe/requirements.txt"; then
  echo "HiGHS could not be fetched, so this build will lack it." >&2
  exit 0
fi
mkdir "$scratch/sources"
tar --extract --file "$scratch"/highspy-*.tar.gz --directory "$scratch/sources" --strip-components 1
rm -rf "${folder:?}"/{stamp,lib,include,licences}
cmake -S "$recipe" -B "$scratch/build" -DHIGHS_SOURCES="$scratch/sources" >/dev/null
cmake --build "$scratch/build" --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}" >/dev/null
cmake --install "$scratch/build" --prefix "$folder" >/dev/null
echo "$stamp" >"$folder/stamp"

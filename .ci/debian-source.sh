#!/bin/sh
# Unpacks the source of a Debian package into a folder: debian-source.sh PACKAGE FOLDER [RELEASE]
set -eu
# shellcheck source=.ci/debian-apt.sh
. "$(dirname "$0")/debian-apt.sh"

package=$1 folder=$2
fetch_lists deb-src "${3:-}"
private_apt source --download-only "$package"
rm -rf "$folder"
mkdir -p "$(dirname "$folder")"
dpkg-source --no-check --no-copy --extract "$scratch"/*.dsc "$folder" >/dev/null

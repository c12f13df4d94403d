#!/bin/sh
# Unpacks Debian packages into a folder, without what they depend on, and installs nothing:
#   [ARCHITECTURE=arm64] debian-unpack.sh RELEASE FOLDER PACKAGE...
# An empty RELEASE is this system's.
set -eu
# shellcheck source=.ci/debian-apt.sh
. "$(dirname "$0")/debian-apt.sh"

release=$1 folder=$2
shift 2
fetch_lists deb "$release"
private_apt download "$@"
for package in "$scratch"/*.deb; do
    dpkg-deb --extract "$package" "$scratch/files"
done
rm -rf "$folder"
mkdir -p "$(dirname "$folder")"
mv "$scratch/files" "$folder"

#!/bin/sh
# Unpacks packages of another Debian release into a folder, and installs nothing:
#   debian-unpack.sh RELEASE FOLDER PACKAGE...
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
mkdir -p "$(dirname "$folder")"
mv "$scratch/files" "$folder"

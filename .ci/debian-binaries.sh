#!/bin/sh
# Unpacks Debian packages for another processor into a folder, without what they depend on:
#   debian-binaries.sh ARCHITECTURE FOLDER PACKAGE...
# It keeps package lists of its own, so the system's apt is not changed.
set -eu

architecture=$1 folder=$2
shift 2
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
mkdir -p "$scratch/lists/partial" "$folder"

foreign_apt() {
    apt-get -qq -o APT::Architecture="$architecture" -o APT::Architectures="$architecture" \
        -o Dir::State::status=/dev/null -o Dir::State::Lists="$scratch/lists" \
        -o Dir::Cache="$scratch" -o Acquire::Languages=none -o APT::Sandbox::User="$(id -un)" "$@"
}

foreign_apt update
(cd "$scratch" && foreign_apt download "$@")
for package in "$scratch"/*.deb; do
    dpkg-deb --extract "$package" "$folder"
done

#!/bin/sh
# Unpacks packages of another Debian release into a folder, and installs nothing:
#   debian-unpack.sh RELEASE FOLDER PACKAGE...
set -eu

release=$1 folder=$2
shift 2
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
mkdir -p "$scratch/lists/partial" "$scratch/no-parts" "$(dirname "$folder")"

apt-get indextargets --no-release-info --format "deb \$(REPO_URI) $release main" \
    "Release: $(sed -n 's/^VERSION_CODENAME=//p' /etc/os-release)" 'Component: main' |
    sort -u >"$scratch/sources.list"

private_apt() {
    apt-get -qq -o Dir::Cache="$scratch" -o Dir::State::Lists="$scratch/lists" \
        -o Dir::Etc::SourceList="$scratch/sources.list" -o Dir::Etc::SourceParts="$scratch/no-parts" \
        -o APT::Sandbox::User="$(id -un)" -o Acquire::Languages=none "$@"
}

private_apt update
(cd "$scratch" && private_apt download "$@")
for package in "$scratch"/*.deb; do
    dpkg-deb --extract "$package" "$scratch/files"
done
mv "$scratch/files" "$folder"

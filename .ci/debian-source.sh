#!/bin/sh
# Unpacks the source of a Debian package into a folder: debian-source.sh PACKAGE FOLDER [RELEASE]
# It keeps package lists of its own, so the system's apt needs no deb-src line and is not changed.
set -eu

package=$1 folder=$2
installed=$(sed -n 's/^VERSION_CODENAME=//p' /etc/os-release)
release=${3:-$installed}
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
mkdir -p "$scratch/lists/partial" "$scratch/no-parts" "$(dirname "$folder")"

private_apt() {
    apt-get -qq -o Dir::Cache="$scratch" -o Dir::State::Lists="$scratch/lists" \
        -o APT::Sandbox::User="$(id -un)" "$@"
}

private_apt indextargets --no-release-info --format "deb-src \$(REPO_URI) $release main" \
    "Release: $installed" 'Component: main' | sort -u >"$scratch/sources.list"
set -- -o Dir::Etc::SourceList="$scratch/sources.list" -o Dir::Etc::SourceParts="$scratch/no-parts"
private_apt "$@" update
(cd "$scratch" && private_apt "$@" source --download-only "$package")
rm -rf "$folder"
dpkg-source --no-check --no-copy --extract "$scratch"/*.dsc "$folder" >/dev/null

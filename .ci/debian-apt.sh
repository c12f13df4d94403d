# shellcheck shell=sh
# For the scripts that fetch from Debian. It gives them an apt with package lists of its own, so the
# system's is not changed, and a $scratch folder that is removed at exit.

installed=$(sed -n 's/^VERSION_CODENAME=//p' /etc/os-release)
architecture=${ARCHITECTURE:-$(dpkg --print-architecture)}
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
mkdir -p "$scratch/lists/partial" "$scratch/no-parts"

# It downloads into $scratch.
private_apt() (
    cd "$scratch" && apt-get -qq -o Dir::Cache="$scratch" -o Dir::State::Lists="$scratch/lists" \
        -o Dir::Etc::SourceList="$scratch/sources.list" -o Dir::Etc::SourceParts="$scratch/no-parts" \
        -o APT::Architecture="$architecture" -o APT::Architectures="$architecture" \
        -o Dir::State::status=/dev/null -o APT::Sandbox::User="$(id -un)" -o Acquire::Languages=none "$@"
)

# Comes first, and uses the system's mirror: fetch_lists deb|deb-src [RELEASE]
fetch_lists() {
    apt-get indextargets --no-release-info --format "$1 \$(REPO_URI) ${2:-$installed} main" \
        "Release: $installed" 'Component: main' | sort -u >"$scratch/sources.list"
    private_apt update
}

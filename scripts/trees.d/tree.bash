# SPDX-License-Identifier: MIT
# Clean Debian trees in the cache, for the checks that must not see this machine's packages.
# shellcheck source=scripts/vm.d/fetch.bash
source "$(dirname "${BASH_SOURCE[0]}")/../vm.d/fetch.bash"

((EUID == 0)) || refuse "a Debian tree needs root; run this through sudo"

# Prints this machine's own Debian sources of a suite. The VM's kernel comes from their updates.
own_sources() {
	# shellcheck disable=SC2016 # apt expands it
	apt-get indextargets --format 'deb $(REPO_URI) $(CODENAME) main' 'Origin: Debian' |
		grep -E " $1(-security|-updates)? " | sort -u
}

bootstrap() {
	local sources
	echo "Making a Debian $1 tree in $cache"
	"$top/scripts/install-packages" trees
	sources=$(own_sources "$1") || sources="deb $(with_lists find_mirror) $1 main"
	mmdebstrap --quiet --variant=apt --dpkgopt=force-unsafe-io "${@:2}" "$1" root <<<"$sources"
	# Nothing in it may start a service on this machine.
	printf '#!/bin/sh\nexit 101\n' >root/usr/sbin/policy-rc.d
	chmod +x root/usr/sbin/policy-rc.d
}

# use_tree NAME SUITE [OPTION OF mmdebstrap...]: sets $tree. It is kept for the next run.
use_tree() {
	cached "tree-$1" bootstrap "${@:2}"
	tree=$entry/root
}

check_suite() {
	[[ $1 == bookworm || $1 == trixie ]] || refuse "unknown suite '$1' (valid: bookworm, trixie)"
}

# use_fresh_tree NAME SUITE: likewise for one in which nothing has been installed yet.
use_fresh_tree() {
	use_tree "clean-$2" "$2"
	rm -rf --one-file-system "$cache/fresh-$1"
	cp -a "$tree" "$cache/fresh-$1"
	tree=$cache/fresh-$1
}

# in_tree COMMAND...: its mounts and processes end with it.
in_tree() {
	# shellcheck disable=SC2016 # the inner shell expands them
	unshare --mount --pid --fork --kill-child sh -ec '
		mount --rbind /dev "$0/dev"
		mount -t proc proc "$0/proc"
		exec chroot "$0" env -i HOME=/root LANG=C.UTF-8 DEBIAN_FRONTEND=noninteractive \
			PATH=/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin "$@"' "$tree" "$@" </dev/null
}

tree_install() {
	in_tree apt-get -qq update
	in_tree apt-get -qq install -y --no-install-recommends "$@" >/dev/null
}

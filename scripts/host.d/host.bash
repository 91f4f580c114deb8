# SPDX-License-Identifier: MIT
# What the scripts share: the checkout, its cache, and this machine's apt.

top=$(readlink -f "$(dirname "${BASH_SOURCE[0]}")/../..")
cache=$top/.cache
# Linux cannot build a module under a path with a space or a colon.
[[ $cache != *[[:space:]:]* ]] || cache=${XDG_CACHE_HOME:-$HOME/.cache}/interline
cache=$(readlink -m "${INTERLINE_CACHE:-$cache}")
PATH=$PATH:/usr/sbin:/sbin

refuse() {
	echo "${0##*/}: $*" >&2
	exit 2
}

debian_release() {
	cut -d . -f 1 /etc/debian_version 2>/dev/null
}

# cached NAME COMMAND...: sets $entry to a folder that COMMAND has filled, now or earlier.
# COMMAND runs in that folder. One that fails or is interrupted leaves no entry.
cached() {
	entry=$cache/$1
	[[ ! -d $entry ]] || return 0
	mkdir -p "$cache"
	(
		flock 9
		[[ ! -d $entry ]] || exit 0
		rm -rf "$entry.part"
		mkdir "$entry.part"
		cd "$entry.part" || exit
		"${@:2}" >&2
		mv "$entry.part" "$entry"
	) 9>"$entry.lock"
}

# Prints the packages in the named lists.
packages() {
	(cd "$top/scripts/packages" && sed -e 's/[[:space:]]*#.*//' -e '/^$/d' "$@")
}

# apt_get ARGUMENT...: for what changes this machine. It asks no questions.
apt_get() {
	local as_root=()
	((EUID == 0)) || as_root=(sudo)
	"${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -qy --no-install-recommends \
		-o DPkg::Lock::Timeout=600 "$@" </dev/null >&2
}

# with_lists COMMAND...: runs it, and again with fresh package lists if it fails.
with_lists() {
	"$@" 2>/dev/null && return
	apt_get update || true
	"$@"
}

# Apt's own user may be unable to write the current folder.
apt_options=(-o APT::Sandbox::User=root)

# download PACKAGE...: into the current folder.
download() {
	apt-get -qq "${apt_options[@]}" download "$@"
}

# From here on, $apt_options make apt read the sources in ./apt/sources. It gets lists of its own
# and no hooks, so that this machine's apt stays as it is.
use_own_sources() {
	mkdir -p apt/lists/partial
	cat >apt/apt.conf <<END
#clear APT::Update;
Acquire::Languages "none";
Dir::Cache "$PWD/apt";
Dir::Etc::SourceList "-";
Dir::Etc::SourceParts "$PWD/apt/sources";
Dir::State::Lists "$PWD/apt/lists";
Dir::State::Status "/dev/null";
END
	apt_options+=(-c "$PWD/apt/apt.conf")
	# One unreachable source must not stop us; a missing package fails later.
	apt-get -qq "${apt_options[@]}" update || true
}

# use_edited_sources SED_SCRIPT: likewise with edited copies of this machine's sources, which
# keep their keys and other options.
use_edited_sources() {
	local file
	mkdir -p apt/sources
	for file in /etc/apt/sources.list /etc/apt/sources.list.d/*.{list,sources}; do
		[[ ! -r $file ]] || sed -E "$1" "$file" >"apt/sources/${file##*/}"
	done
	use_own_sources
}

# Prints the Debian mirror that this machine uses.
# shellcheck disable=SC2016 # apt expands it
find_mirror() {
	apt-get indextargets --format '$(REPO_URI)' 'Identifier: Packages' 'Label: Debian' | grep -m 1 .
}

# copy_source FOLDER: copies the checkout there, with its uncommitted changes.
copy_source() {
	mkdir -p "$1"
	git -C "$top" -c safe.directory="$top" ls-files -z --cached --others --exclude-standard |
		tar -C "$top" --null --ignore-failed-read -T - -c | tar -C "$1" --no-same-owner -x
}

# SPDX-License-Identifier: MIT
# Unpacks Debian packages into a cache, so that the host's kernel and boot files stay as they are.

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

check_series() {
	[[ $1 == 6.1 || $1 == 6.12 ]] || refuse "unknown kernel '$1' (valid: 6.1, 6.12)"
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

# with_lists COMMAND...: runs it, and again with fresh package lists if it fails.
with_lists() {
	"$@" 2>/dev/null && return
	local as_root=()
	((EUID == 0)) || as_root=(sudo)
	"${as_root[@]}" apt-get -q update >&2 || true
	"$@"
}

# download PACKAGE...: into the current folder, which apt's own user may be unable to write.
download() {
	apt-get -qq -o APT::Sandbox::User=root download "$@"
}

# Prints the Debian mirror that this machine uses.
# shellcheck disable=SC2016 # apt expands it
find_mirror() {
	apt-get indextargets --format '$(REPO_URI)' 'Identifier: Packages' 'Label: Debian' | grep -m 1 .
}

# dependency PACKAGE PATTERN: prints the first of its dependencies that matches.
dependency() {
	apt-cache depends "$1" | sed -n 's/.*Depends: //p' | grep -m 1 -e "$2"
}

# The headers name the image, so that the two are of one version.
download_kernel() {
	local meta=linux-headers-amd64 headers
	[[ $1 == 6.1 ]] || meta=linux-headers-$1-amd64
	headers=$(dependency "$meta" "^linux-headers-$1\.") &&
		download "$headers" "${headers/headers/image}" \
			"$(dependency "$headers" '-common$')" \
			"$(dependency "$headers" '^linux-kbuild')"
}

# Only what a VM with a camera can use: the rest is nine tenths of the package.
module_kinds=(drivers/{char,gpio,spi,virtio} drivers/media/{cec,common,mc,rc,test-drivers,v4l2-core}
	drivers/usb/{common,core,gadget,serial} fs/{9p,autofs,configfs,fuse,netfs,overlayfs} lib net/9p)

# An emulated processor takes seconds to undo xz. QEMU boots the result by its PVH entry.
unpack_image() {
	local start
	start=$(LC_ALL=C grep -abo -m 1 $'\xfd7zXZ' vmlinuz | head -n 1 | cut -d : -f 1) || true
	xz -dc --single-stream <(tail -c "+$((start + 1))" vmlinuz) >vmlinux 2>/dev/null || rm vmlinux
}

unpack_kernel() {
	echo "Fetching Debian's kernel $1 and its headers into $cache"
	with_lists download_kernel "$1"

	local package release wanted
	for package in linux-headers-*.deb linux-kbuild-*.deb; do
		dpkg-deb -x "$package" .
	done
	wanted=("${module_kinds[@]}")
	[[ $1 != 6.1 ]] || wanted+=(fs/fscache)
	dpkg-deb --fsys-tarfile linux-image-*.deb |
		tar -x --wildcards './boot/vmlinuz-*' './lib/modules/*/modules.*' \
			"${wanted[@]/#/./lib/modules/*/kernel/}"
	rm ./*.deb

	release=$(ls lib/modules)
	echo "$release" >release
	mv "boot/vmlinuz-$release" vmlinuz
	unpack_image
	find lib/modules -name '*.ko.xz' -exec unxz {} +
	depmod -b . "$release"
	# Debian's Makefile names its other half by an absolute path.
	ln -s "usr/src/linux-headers-$release" headers
	# shellcheck disable=SC2016 # make expands it
	sed -i 's|/usr/src/|$(dir $(CURDIR))|' headers/Makefile
}

# fetch_kernel SERIES: sets $kernel to a folder with vmlinuz, headers/ and lib/modules/, and
# $release to its version. $INTERLINE_KERNEL names such a folder, to use in place of Debian's.
fetch_kernel() {
	[[ $(dpkg --print-architecture) == amd64 ]] || refuse "the VM needs an amd64 host"
	kernel=${INTERLINE_KERNEL-}
	if [[ -z $kernel ]]; then
		# An entry that was unpacked with another list of modules is of no use.
		cached "linux-$1-$(cksum <<<"${module_kinds[*]}" | cut -d ' ' -f 1)" unpack_kernel "$1"
		kernel=$entry
	fi
	release=$(<"$kernel/release")
	: "$kernel" "$release"
}

# Installing it would rebuild the host's initramfs.
unpack_busybox() {
	with_lists download busybox-static
	dpkg-deb -x ./*.deb .
	rm ./*.deb
}

# SPDX-License-Identifier: MIT
# Unpacks the VM's kernels into the cache, so that the host's kernel and boot files stay as they are.

# shellcheck source=scripts/host.d/host.bash
source "$(dirname "${BASH_SOURCE[0]}")/../host.d/host.bash"

# The VM runs this machine's own programs, on a kernel for amd64 from Debian's archive.
check_host() {
	local arch system
	arch=$(dpkg --print-architecture 2>/dev/null || uname -m)
	[[ $arch != amd64 ]] || [[ -z ${INTERLINE_KERNEL-} && $(debian_release) != 1[23] ]] || return 0
	system=$(sed -n 's/^PRETTY_NAME="\(.*\)"/\1/p' /etc/os-release)
	refuse "the VM needs Debian 12 or 13 for amd64, and this is $system for $arch. These need no VM:
  scripts/test quick    the tests of the programs
  scripts/install       the packages; docs/installing.md goes on to a simulated /dev/video0
  scripts/install-packages build && scripts/build interline &&
    build/interline capture --board sim -o picture.png"
}

check_series() {
	[[ $1 == 6.1 || $1 == 6.12 ]] || refuse "unknown kernel '$1' (valid: 6.1, 6.12)"
}

# On Debian 13 too, the kernels are those of Debian 12, which has both series.
use_kernel_sources() {
	[[ $(debian_release) == 12 ]] ||
		use_edited_sources '/^(deb|Suites:)/s/([[:space:]])(trixie|stable)/\1bookworm/g'
}

# dependency PACKAGE PATTERN: prints the first of its dependencies that matches.
dependency() {
	apt-cache "${apt_options[@]}" depends "$1" | sed -n 's/.*Depends: //p' | grep -m 1 -e "$2"
}

# download_kernel METAPACKAGE: the headers name the image, so that the two are of one version.
download_kernel() {
	local headers
	headers=$(dependency "$1" '^linux-headers-[0-9]') &&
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

# Makes ./boot and ./lib/modules, which hold one kernel, what scripts/vm needs to boot it.
prepare_kernel() {
	release=$(ls lib/modules)
	echo "$release" >release
	mv "boot/vmlinuz-$release" vmlinuz
	unpack_image
	find lib/modules -name '*.ko.xz' -exec unxz {} +
	depmod -b . "$release"
}

unpack_kernel() {
	local meta=linux-headers-$1-amd64 wanted=("${module_kinds[@]}") package
	[[ $1 != 6.1 ]] || meta=linux-headers-amd64 wanted+=(fs/fscache)
	echo "Fetching Debian's kernel $1 and its headers into $cache"
	use_kernel_sources
	with_lists download_kernel "$meta"

	for package in linux-headers-*.deb linux-kbuild-*.deb; do
		dpkg-deb -x "$package" .
	done
	dpkg-deb --fsys-tarfile linux-image-*.deb |
		tar -x --wildcards './boot/vmlinuz-*' './lib/modules/*/modules.*' \
			"${wanted[@]/#/./lib/modules/*/kernel/}"
	rm -rf apt ./*.deb

	prepare_kernel
	# Debian's Makefile names its other half by an absolute path.
	ln -s "usr/src/linux-headers-$release" headers
	# shellcheck disable=SC2016 # make expands it
	sed -i 's|/usr/src/|$(dir $(CURDIR))|' headers/Makefile
}

# fetch_kernel SERIES: sets $kernel to a folder with vmlinuz, headers/ and lib/modules/, and
# $release to its version. $INTERLINE_KERNEL names such a folder, to use in place of Debian's.
fetch_kernel() {
	check_host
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
	# Debian 13 has it under /usr.
	[[ -d bin ]] || ln -s usr/bin .
}

# SPDX-License-Identifier: MIT
# Runs clang-tidy, with two helpers that it builds into build/lint/ to save time.

# shellcheck shell=bash
tidy_plugin_source=scripts/lint.d/own_code_only.cpp
tidy_plugin=build/lint/own_code_only.so
tidy_header=build/lint/common.pch
# A precompiled header is accepted only with the options that it was made with.
tidy_flags=(-std=c++20 -O2 -fPIC -pthread -D_FILE_OFFSET_BITS=64 -DGTEST_HAS_PTHREAD=1)

tidy_prepare() {
	llvm=$(dirname "$(readlink -f "$(command -v clang-tidy)")")/..
	tidy_plugin_flags=(-std=c++17 -fno-rtti -isystem "$llvm/include")
	mkdir -p build/lint

	local stale=$tidy_plugin_source
	[[ $tidy_plugin -nt $stale ]] ||
		"$llvm/bin/clang++" "${tidy_plugin_flags[@]}" -Wall -Wextra -Werror -shared -fPIC \
			"$stale" -o "$tidy_plugin" &
	[[ $tidy_header -nt scripts/lint.d/common.h && $tidy_header -nt ${BASH_SOURCE[0]} &&
		$tidy_header -nt /var/lib/dpkg/status ]] ||
		"$llvm/bin/clang++" "${tidy_flags[@]}" -fpch-instantiate-templates -x c++-header \
			scripts/lint.d/common.h -o "$tidy_header"
	wait $!
}

# Usage: tidy FILE.cpp...
tidy() {
	tidy_prepare || return
	local command=(clang-tidy --load "$tidy_plugin" --quiet
		--extra-arg={-Wno-unknown-warning-option,-fno-caret-diagnostics})
	local file built=() status=0

	for file in "$@"; do
		if [[ $file == "$tidy_plugin_source" ]]; then
			"${command[@]}" "$file" -- "${tidy_plugin_flags[@]}" || status=1
		else
			built+=("$file")
		fi
	done

	((${#built[@]} == 0)) || printf '%s\0' "${built[@]}" |
		xargs -0 -n 4 -P "${LINT_JOBS:-$(nproc)}" "${command[@]}" -p build \
			"${tidy_flags[@]/#/--extra-arg=}" --extra-arg={-include-pch,"$PWD/$tidy_header"} ||
		status=1
	return "$status"
}

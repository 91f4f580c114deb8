# SPDX-License-Identifier: MIT
# shellcheck shell=bash
# Bash completion for interline and interlined. It asks the program, so it is never out of date.

# The names of the sensors, or of the modes of the sensor $1. Modes lie deeper in the JSON.
_interline_names() {
	"${program%d}" sensors --json 2>/dev/null | grep -oE '"name": *"[^"]*"|"modes"|\]' |
		awk -F '"' -v wanted="${1-}" '
			$2 == "modes" { inside = 1; next }
			$1 == "]" { inside = 0; next }
			!inside { sensor = $4 }
			wanted == "" ? !inside : inside && sensor == tolower(wanted) { print $4 }'
}

_interline_modes() {
	local i sensor
	for ((i = 1; i < COMP_CWORD - 1; i++)); do
		[[ ${COMP_WORDS[i]} == --sensor ]] && _interline_names "${COMP_WORDS[i + 1]}" && return
	done
	for sensor in $(_interline_names); do
		_interline_names "$sensor"
	done
}

_interline() {
	local program=${COMP_WORDS[0]} word=${COMP_WORDS[COMP_CWORD]}
	local before=${COMP_WORDS[COMP_CWORD - 1]} command=() help value words=

	[[ $program == *d ]] || ((COMP_CWORD == 1)) || command=("${COMP_WORDS[1]}")
	help=$("$program" "${command[@]}" --help 2>/dev/null)
	value=$(awk -v option="$before" 'index("," $1 ",", "," option ",") && /^  -[^ ]+ [^ ]/ {
		print $2 }' <<<"$help")

	if [[ $word == -* ]]; then
		words=$(awk '/^  -/ { gsub(",", " ", $1); print $1 }' <<<"$help")
	elif [[ $before == --sensor || $before == check ]]; then
		words=$(_interline_names)
	elif [[ $before == --mode ]]; then
		words=$(_interline_modes)
	elif [[ $before == calibrate ]]; then
		words='bias dark flat defects colour all list'
	elif [[ -n $value ]]; then
		# Such as sim|FILE. Where no word fits, the shell offers files.
		[[ $value == *'|'* ]] && words=$(tr '|' '\n' <<<"$value" | grep -v '^[A-Z]')
	else
		words=$(sed -n '/^Subcommands:/,/^$/s/^  \([a-z]\+\) .*/\1/p' <<<"$help")
	fi
	mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word")
}

complete -o default -F _interline interline interlined

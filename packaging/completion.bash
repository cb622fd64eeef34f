# shellcheck shell=bash
# Completion for pada in Bash. Options and their values come from the command's own help.

_pada_offer() { mapfile -t -O "${#COMPREPLY[@]}" COMPREPLY < <(compgen "$@" -- "${COMP_WORDS[COMP_CWORD]}"); }

_pada() {
  local previous=${COMP_WORDS[COMP_CWORD - 1]} help value extension
  COMPREPLY=()
  if ((COMP_CWORD == 1)); then
    _pada_offer -W 'run build check compare --help --version'
    return
  fi
  help=$("${COMP_WORDS[0]/#\~/$HOME}" "${COMP_WORDS[1]}" --help 2>/dev/null)
  value=$(awk -v option="$previous" '/^  -/ && $1 == option && index($0, $1 " " $2) && $2 !~ /:$/ { print $2 }' <<<"$help")
  if [[ " ${COMP_WORDS[*]:0:COMP_CWORD} " == *' -- '* || $value == FILE || $value == EXE ]]; then
    _pada_offer -f
  elif [[ $value == DIR ]]; then
    _pada_offer -d
  elif [[ $value == [a-z]* ]]; then
    _pada_offer -W "${value//[|,]/ }"
  elif [[ -n $value ]]; then
    return
  elif [[ ${COMP_WORDS[COMP_CWORD]} == -* ]]; then
    _pada_offer -W "$(awk '/^  -/ { gsub(",", " ", $1); print $1 }' <<<"$help")"
  else
    _pada_offer -d
    for extension in pada adb ads ada; do _pada_offer -f -X "!*.$extension"; done
  fi
}

complete -o filenames -F _pada pada

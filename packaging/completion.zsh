#compdef pada
# Completion for pada in Zsh. Options come from the command's own help.
if ((CURRENT == 2)); then
  compadd -- run build check compare --help --version
elif [[ $PREFIX == -* ]]; then
  compadd -- $($words[1] $words[2] --help 2>/dev/null | awk '/^  -/ { gsub(",", " ", $1); print $1 }')
else
  _files -g '*.(pada|adb|ads|ada|trace)'
fi

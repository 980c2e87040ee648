#!/bin/sh
# Put this copy of cmlayout into the desktop's menu of applications.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
menu=${XDG_DATA_HOME:-$HOME/.local/share}/applications
mkdir -p "$menu"
{
    grep -v -e '^Exec=' -e '^Icon=' "$here/cmlayout.desktop"
    printf 'Exec="%s/cmlayout" %%f\nIcon=%s/cmlayout.svg\n' "$here" "$here"
} >"$menu/cmlayout.desktop"
echo "Added $menu/cmlayout.desktop"

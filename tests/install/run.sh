#!/usr/bin/env bash
# Installs the work tree in every way that docs/install.md describes, into a temporary folder, and uses it there with
# the permissions that the page lists. Needs Node 20 or later, npm and git.
#   bash tests/install/run.sh [WAY...]     the ways are: publish tarball git clone scripts
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
here=$root/tests/install
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
export NO_COLOR=1 DENO_NO_PROMPT=1 DENO_NO_UPDATE_CHECK=1
export npm_config_audit=false npm_config_fund=false npm_config_prefer_offline=true npm_config_loglevel=error

cd "$work"
# An installed script finds Deno on the PATH.
PATH=$(dirname "$(npx -y deno@2.9.6 eval 'console.log(Deno.execPath())')"):$PATH

# check TITLE STATUS PATTERN COMMAND...: the command must end with that status, and print a line that matches.
check() {
  local title=$1 wanted=$2 pattern=$3 status=0 output
  shift 3
  output=$(timeout 300 "$@" 2>&1) || status=$?
  if [[ $status =~ ^($wanted)$ ]] && grep -Eq -- "$pattern" <<<"$output"; then
    echo "ok     $title" | tee -a "$work/results"
  else
    echo "FAILED $title" | tee -a "$work/results"
    printf 'Wanted status %s and /%s/ from: %s\nGot status %s and:\n' "$wanted" "$pattern" "$*" "$status"
    tail -n 30 <<<"$output"
  fi
}
passes() { check "$1" 0 "${@:2}"; }
fails() { check "$1" 1 "${@:2}"; }

# Enters a new folder with a user's files in it.
enter() {
  mkdir "$work/$1" && cd "$work/$1"
  cp "$here/uses.mjs" "$here/room.hys" "$here/consumer.mts" .
}

# in_deno TITLE CODE HIGHS: every use, with no more permission than it needs. CODE and HIGHS are where those are kept.
in_deno() {
  passes "$1: models and figures need no permission" Ran deno run uses.mjs models figure heatMap
  passes "$1: HYSDEL to PWA reads its file" Ran deno run --allow-read=room.hys uses.mjs hysdel
  passes "$1: MPC reads the solver" Ran deno run --allow-read="$3" uses.mjs mpc
  passes "$1: PDF and PNG read their fonts" Ran deno run --allow-read="$3" uses.mjs print
  passes "$1: threads read the library" Ran deno run --allow-read="$2" uses.mjs threads
  passes "$1: saving reads and writes its folder" Ran deno run --allow-read=out --allow-write=out uses.mjs files
}

# as_package TITLE SCRIPT: what holds for either kind of npm package.
as_package() {
  [ -d node_modules ] || return 0 # The failed install has been reported.
  passes "$1: every use in Node $(node --version)" Ran node uses.mjs
  in_deno "$1 in Deno" node_modules node_modules
  passes "$1: a misspelt key is a compile error" '' node_modules/.bin/tsc --noEmit --strict --module nodenext \
    --target es2022 consumer.mts
  check "$1: under Node, the scripts say that they need Deno" 2 'need Deno' node "node_modules/@polymode/polymode/$2" pwa
  write_model fold.ts @polymode/polymode
  passes "$1: the scripts" 'fold is well-posed' deno run --allow-read "node_modules/@polymode/polymode/$2" pwa fold.ts
}

write_model() {
  printf 'import { dha } from "%s";\nexport default dha("fold").state("x").always({ x: "abs(x)" }).build();\n' "$2" >"$1"
}

npm_install() {
  echo '{ "private": true }' >package.json
  passes "$1: npm install" added npm install --engine-strict --loglevel=notice "$2" typescript@5.9.3
}

way_publish() {
  cd "$clone"
  passes "deno publish --dry-run" 'Dry run complete' deno publish --dry-run --allow-dirty
  passes "deno doc --lint" Checked deno doc --lint mod.ts
}

way_tarball() {
  cd "$clone"
  passes "tarball: deno pack" polymode.tgz deno pack --allow-dirty --no-source-maps -o "$work/polymode.tgz"
  enter tarball
  npm_install tarball "$work/polymode.tgz"
  as_package tarball lib/cli/main.js
}

way_git() {
  enter git
  npm_install "git URL" "git+file://$work/origin"
  as_package "git URL" dist/lib/cli/main.js
}

way_clone() {
  enter by_path
  sed -i 's#"@polymode/polymode"#"../polymode/mod.ts"#' uses.mjs
  in_deno clone "$clone" "$(deno info --json | node -p 'JSON.parse(require("fs").readFileSync(0)).npmCache')"
  fails "clone: MPC does need to read" 'read access' deno run uses.mjs mpc
  fails "clone: threads do need to read" 'read access|able to read' deno run uses.mjs threads
  echo '{ "private": true }' >package.json
  passes "clone: beside a package.json" Ran deno run --node-modules-dir=none uses.mjs models
  passes "clone: a task from another folder" 'room is well-posed' \
    npx -y deno@2.9.6 task --config "$clone/deno.json" cli pwa room.hys
  passes "clone: tasks make no node_modules" '' test ! -e "$clone/node_modules"
}

way_scripts() {
  enter scripts
  local install=(deno install -g --no-check --root "$work/global" --config "$clone/deno.json") bin=$work/global/bin
  passes "scripts: deno install -g" installed "${install[@]}" -n polymode -R -W "$clone/lib/cli/main.ts"
  passes "scripts: HYSDEL to PWA" 'room is well-posed' "$bin/polymode" pwa room.hys --report out/room.html
  passes "scripts: the report holds a figure" '<svg' cat out/room.html
  passes "scripts: an MPC step" '"cost": ?30\b' "$bin/polymode" mpc room.hys --state temp=20 --horizon 2 \
    --state-weight temp=1 --json
  # 30 planes in general position cut 4-space into C(30, 0) + ... + C(30, 4) cells.
  passes "scripts: two workers" '31,?931' "$bin/polymode" cells "$clone/data/arrangements/gen_d4_n30.json" --workers 2

  write_model by_path.ts ../polymode/mod.ts
  passes "scripts: a module that imports the clone" 'fold is well-posed' "$bin/polymode" pwa by_path.ts
  write_model other.ts ../origin/mod.ts
  check "scripts: a module that imports another copy" '0|1' 'fold is well-posed|another copy of Polymode' \
    "$bin/polymode" pwa other.ts

  passes "scripts: install with all permissions" installed "${install[@]}" -n trusted -A "$clone/lib/cli/main.ts"
  passes "scripts: a stale INIT_CWD is ignored" 'room is well-posed' env INIT_CWD="$work" "$bin/trusted" pwa room.hys
  passes "scripts: printing needs only to read" 'room is well-posed' \
    deno run --allow-read=room.hys "$clone/lib/cli/main.ts" pwa room.hys
}

# A repository of the work tree as it stands, committed or not, and a clone of that.
mkdir origin
git -C "$root" ls-files -z --cached --others --exclude-standard |
  tar -C "$root" --null --ignore-failed-read -T - -cf - | tar -C origin -xf -
git -C origin init -q
git -C origin add -A
git -C origin -c user.name=test -c user.email=test@example.invalid -c commit.gpgsign=false commit -qm Snapshot
clone=$work/polymode
git clone -q origin "$clone"

[ $# -gt 0 ] || set -- publish tarball git clone scripts
for way; do "way_$way"; done

failed=$(grep -c ^FAILED "$work/results" || true)
echo "install: $(grep -c ^ok "$work/results") passed, $failed failed"
[ "$failed" = 0 ]

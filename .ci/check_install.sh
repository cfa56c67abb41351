#!/usr/bin/env bash
# Installs the committed lauter from git and from its crate, and then the wheel $1. Runs the main job with each
# from outside the checkout.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
# What is tried is the packaging, so the builds are unoptimised and share the dependencies of the tests.
unoptimised=(--config profile.dev.package.lauter.opt-level=0)
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$root/target}
cd "$work"
git clone --quiet "$root" source
cp -r source/testdata .

main_job() {
  "$1/bin/lauter" profile testdata/reads/bee.fq.gz -d testdata/viruses -t testdata/lineages.csv --scaled 10 -o "$1/out"
  grep -q 'Deformed wing virus' "$1/out/species.tsv"
  echo "ok: installed from $1"
}

cargo install --quiet --locked --debug "${unoptimised[@]}" --git "file://$work/source" --root git lauter
main_job git

(cd source && cargo package --quiet --locked --no-verify --target-dir "$work/packaged")
tar -xzf packaged/package/lauter-*.crate
cargo install --quiet --locked --debug "${unoptimised[@]}" --path lauter-*/ --root crate
main_job crate

# The command must not need NumPy.
python3 -m venv wheel
wheel/bin/pip install --quiet --disable-pip-version-check --no-index --no-deps "$1"
main_job wheel

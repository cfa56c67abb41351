#!/usr/bin/env bash
# Installs the committed lauter in three ways, and runs the main job with each from outside the checkout.
# Needs git, and maturin on the path.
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

(cd source && maturin build --quiet "${unoptimised[@]}" --out ../wheels)
python3 -m venv wheel
wheel/bin/pip install --quiet --disable-pip-version-check --no-index wheels/*.whl
main_job wheel

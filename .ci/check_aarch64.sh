#!/usr/bin/env bash
# Cross-builds the library for 64-bit ARM, and runs its tests of hashing and inflating under qemu-user.
# Arguments replace the filters that choose those tests. Needs an x86-64 Debian.
set -euo pipefail
cd "$(dirname "$0")/.."
target=aarch64-unknown-linux-gnu
# A folder of its own, so that another compiler does not make the native build start again.
work=$PWD/target/aarch64
# The oracle of the test that is skipped takes minutes when emulated.
(($#)) || set -- hash:: compression:: --skip every_molecule_matches

install_linker_and_emulator() {
  local sudo
  sudo=$([[ $EUID == 0 ]] || echo sudo)
  $sudo apt-get update -qq
  $sudo env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
    gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user >/dev/null
}

# Unpacks Debian's newest rustc, which it keeps for web browsers, into the folder $1, with the standard
# libraries of both architectures: a library works only with the very compiler that built it.
# apt gets lists of its own, so the system gains neither a second Rust nor a second architecture.
unpack_debians_rust() (
  scratch=$(mktemp -d)
  trap 'rm -rf "$scratch"' EXIT
  cd "$scratch"
  mkdir -p lists/partial
  touch status
  own=(-o "Dir::State::Lists=$PWD/lists" -o "Dir::State::status=$PWD/status" -o "Dir::Cache=$PWD"
    -o "APT::Architectures=amd64,arm64" -o Acquire::Languages=none -o "APT::Sandbox::User=$(id -un)")
  # The dependency of package $1 whose name matches $2. Such names hold a version.
  dependency() { apt-cache "${own[@]}" depends "$1" | awk -v name="$2" '$1 == "Depends:" && $2 ~ name { print $2 }'; }

  apt-get "${own[@]}" update -qq
  driver=$(dependency libstd-rust-web-dev '^libstd-rust')
  llvm=$(dependency "$driver" '^libllvm')
  solver=$(dependency "$llvm" '^libz3')
  apt-get "${own[@]}" download -qq rustc-web libstd-rust-web-dev{,:arm64} "$driver" "$llvm" ${solver:+"$solver"}
  for package in *.deb; do
    dpkg-deb --extract "$package" unpacked
  done
  mv unpacked "$1"
)

use_debians_rust() {
  mkdir -p "$work"
  [[ -d $work/rust ]] || unpack_debians_rust "$work/rust"
  export RUSTC=$work/rust/usr/bin/rustc
  export LD_LIBRARY_PATH=$work/rust/usr/lib/x86_64-linux-gnu${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}
}

{ command -v aarch64-linux-gnu-gcc && command -v qemu-aarch64; } >/dev/null || install_linker_and_emulator
# Debian's packages are enough. A standard library that `rustup target add` has installed saves fetching them.
[[ -d $(rustc --print target-libdir --target $target) ]] || use_debians_rust

export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER=aarch64-linux-gnu-gcc
export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER='qemu-aarch64 -L /usr/aarch64-linux-gnu'
# Of the dependencies, only those that these tests keep busy are worth optimising.
cargo test --locked --no-default-features --lib --target $target --target-dir "$work" \
  --config 'profile.dev.package."*".opt-level=0' \
  --config 'profile.dev.package.murmurhash3.opt-level=1' \
  --config 'profile.dev.package.zlib-rs.opt-level=1' \
  --config 'profile.dev.package.crc32fast.opt-level=1' \
  -- "$@"

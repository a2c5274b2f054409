# shellcheck shell=bash
# ./test aarch64: the core's tests, cross-built for 64-bit Arm and run under qemu.

ARM=aarch64-unknown-linux-gnu

# arm_tests TEST ARGUMENT...
arm_tests() {
  # A folder of its own, since these packages alone give the host's tools other features.
  CARGO_TARGET_DIR="$CACHE/target-aarch64" CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER=aarch64-linux-gnu-gcc \
    CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER="qemu-aarch64 -L /usr/aarch64-linux-gnu" \
    cargo test --release --locked --target "$ARM" -p astrobed-gnc -p astrobed-sim -p astrobed-components --test "$@"
}

# test_aarch64 [ARGUMENT...]
test_aarch64() {
  local test
  claim_target
  need_program aarch64-linux-gnu-gcc gcc-aarch64-linux-gnu
  [ -e /usr/aarch64-linux-gnu/include/stdio.h ] || install_system_packages libc6-dev-arm64-cross
  need_program qemu-aarch64 qemu-user
  [ -d "$(rustc --print target-libdir --target "$ARM")" ] || step "adding Rust's library for $ARM" rustup target add "$ARM"
  for test in golden sim gnc; do check "aarch64 $test" arm_tests "$test" "$@"; done
}

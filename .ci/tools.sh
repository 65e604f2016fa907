# shellcheck shell=bash
# What .ci/run and .ci/dist share: installing tools on Debian 12, and building for other systems.

tools=$PWD/target/tools
export WINDOWS=x86_64-pc-windows-gnu WASM=wasm32-unknown-unknown
# The last release. What it offered has to keep working.
export RELEASED=91dca09

need_packages() {
    local missing=() package as_root=()
    for package in "$@"; do
        dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' || missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    [ "$(id -u)" = 0 ] || as_root=(sudo)
    local apt=("${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -o DPkg::Lock::Timeout=300 -qq)
    "${apt[@]}" update
    "${apt[@]}" install -y --no-install-recommends "${missing[@]}" >/dev/null
}

# Puts what .ci/requirements.txt lists into $tools/python/bin.
need_python_tools() {
    [ ! "$tools/python/installed" -nt .ci/requirements.txt ] || return 0
    python3 -c 'import ensurepip' 2>/dev/null || need_packages python3-venv
    python3 -m venv "$tools/python"
    "$tools/python/bin/pip" install -q --disable-pip-version-check -r .ci/requirements.txt
    touch "$tools/python/installed"
}

# need_node_packages FOLDER
need_node_packages() {
    [ "$1/node_modules/.package-lock.json" -nt "$1/package-lock.json" ] || npm ci --prefix "$1" --silent
}

# Puts a program from crates.io into $tools/bin: need_crate CRATE VERSION PROGRAM
# Unoptimised whatever its manifest asks, since these run for seconds and build for minutes.
need_crate() {
    "$tools/bin/$3" --version 2>/dev/null | grep -qF " $2" ||
        cargo install -q --locked --debug --force --root "$tools" "$1" --version "$2" --bin "$3" \
            --config profile.dev.debug=false --config 'profile.dev.package."*".opt-level=0'
}

# Debian's own Rust comes with the source of its library, so it builds for any target without a download.
CROSS_PACKAGES=(rustc-web cargo-web rust-web-src rust-web-llvm clang-22 lld-22 gcc-mingw-w64-x86-64-win32)

# cross COMMAND TARGET ARGUMENT...
# All targets have one build folder, so that they share the macros and build scripts.
cross() {
    PATH=/usr/bin:$PATH RUSTC_BOOTSTRAP=1 RUSTC=/usr/bin/rustc CARGO=/usr/bin/cargo \
        CC_wasm32_unknown_unknown=clang-22 AR_wasm32_unknown_unknown=llvm-ar-22 \
        CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER=wasm-ld-22 \
        CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_RUSTFLAGS=-Ctarget-feature=+simd128 \
        /usr/bin/cargo "$1" --target "$2" --target-dir target/cross --locked -Zbuild-std=std,panic_abort "${@:3}"
}

# build_page PROFILE OUTPUT
build_page() {
    local engine=target/cross/$WASM/${1/dev/debug}/amlx_web.wasm notices=target/page-notices.txt
    need_packages "${CROSS_PACKAGES[@]}"
    cross build "$WASM" -q --profile "$1" -p amlx-web
    need_node_packages crates/web
    npm run --prefix crates/web --silent bundle
    {
        cat LICENSE-MIT
        echo
        .ci/notices amlx-web "$WASM"
        printf '\nthree.js\n\n'
        cat crates/web/node_modules/three/LICENSE
    } >$notices
    cargo run -q --locked -p amlx-web-bundle --features bundle -- "$engine" target/page/{app,canvas}.js $notices "$2"
}

# shellcheck shell=bash disable=SC2034,SC2154 # These files share their variables with .ci/run.
# The steps of `.ci/run`. All that builds for this machine says `--workspace`: the features of the dependencies then
# resolve in one way, and each is compiled once.

CHANGE_STEPS=(test tools lint released keys python windows browser corpus gltf)
debug_command=$PWD/target/debug/amlx

need_debug_command() {
    cargo build -q --workspace --bins --tests --locked
}

# This mostly waits for the network and the disk, so it runs beside the first step.
install_tools() {
    need_packages shellcheck assimp-utils openssl bsdutils chromium rust-web-clippy "${CROSS_PACKAGES[@]}"
    need_python_tools
    need_node_tools
    [ ! -d ../shared ] || need_reference_implementations
}

step_test() {
    cargo test --workspace
}

step_tools() {
    finish_in_foreground install_tools
}

step_lint() {
    need_packages shellcheck
    need_python_tools
    need_node_tools
    cargo fmt --all --check
    cargo clippy -q --workspace --all-targets --all-features --locked -- -D warnings
    for features in "" verifying; do
        cargo clippy -q -p amlx-opc --no-default-features --features "$features" --locked -- -D warnings
    done
    RUSTDOCFLAGS="-D warnings" cargo doc -q --workspace --all-features --no-deps --locked
    local scripts=(tests/bench/{compare,fronts,make-plant,scale} .ci/notices)
    "$tools/python/bin/ruff" check --no-cache "${scripts[@]}" crates/python tests/{downloads,python}
    "$tools/python/bin/mypy" --strict --cache-dir "$scratch/mypy" --scripts-are-modules "${scripts[@]}" \
        crates/python/{python/amlx,examples}
    shellcheck -x .ci/{run,dist,install-test,*.sh} fuzz/run tests/bench/run tests/wine/run
    npm run --prefix tests/browser --silent lint
    npm run --prefix tests/browser --silent types
}

# The three fronts of the last release use most of its API. They have to compile against today's libraries.
step_released() {
    local old=$scratch/released library
    mkdir "$old"
    git archive "$RELEASED" Cargo.toml README.md cli tests/Cargo.toml tests/cli crates/{python,web} | tar -x -C "$old"
    cp Cargo.lock "$old"
    for library in amlx fs opc report text xml; do
        sed -i "s|path = \"crates/$library\"|path = \"$PWD/crates/$library\"|" "$old/Cargo.toml"
    done
    # Warnings are expected, since a name that has been replaced stays as a deprecated alias.
    if ! cargo check -q --manifest-path "$old/Cargo.toml" --target-dir target --workspace --all-targets --all-features \
        2>"$scratch/released.log"; then
        cat "$scratch/released.log"
        return 1
    fi
    echo "The fronts and tests of $RELEASED compile."
}

step_keys() {
    need_packages openssl bsdutils
    cargo test --workspace --test cli -- --ignored key_forms::
}

# maturin would compile the dependencies again, so the package is laid out by hand.
step_python() {
    need_python_tools
    cargo build -q --workspace --lib --tests --features amlx-python/module --locked
    mkdir "$scratch/module"
    cp -r crates/python/python/amlx "$scratch/module"
    cp target/debug/lib_native.so "$scratch/module/amlx/_native.abi3.so"
    PYTHONPATH=$scratch/module test_module "$tools/python/bin/python"
}

step_windows() {
    need_packages rust-web-clippy "${CROSS_PACKAGES[@]}"
    # For this target, that lint also fires on an initializer that is `const`.
    cross clippy "$WINDOWS" -q -p amlx-cli -p amlx-tests --all-targets -- \
        -D warnings -A clippy::missing_const_for_thread_local
}

step_browser() {
    need_debug_command
    build_page dev "$scratch/amlx.html"
    test_page "$debug_command" "$scratch/amlx.html"
}

step_corpus() {
    need_debug_command
    test_on_public_files "$debug_command"
}

# The Khronos validator on each .glb file that the tests read.
step_gltf() {
    need_node_tools
    need_packages assimp-utils
    mkdir "$scratch/glb"
    AMLX_GLB_FOLDER=$scratch/glb cargo test --workspace --test cli -- ${AMLX_CORPUS:+--include-ignored} \
        geometry:: export_draws mutations::
    node tests/browser/validate-glb.js "$scratch/glb"
}

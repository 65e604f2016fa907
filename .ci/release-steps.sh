# shellcheck shell=bash disable=SC2034,SC2154 # These files share their variables with .ci/run.
# The steps of `.ci/run release`.

RELEASE_STEPS=(dist downloads wine wheel page firefox optimised_corpus mutations install api)
dist=$PWD/target/dist
released_command=$PWD/target/dist-linux/amlx

# The steps after dist test its files. Run without it, they take those that it left last.
need_downloads() {
    [ -f "$dist/SHA256SUMS" ] || step_dist
    mkdir -p target/dist-linux
    tar -xzf "$dist"/*-linux.tar.gz --strip-components 1 -C target/dist-linux
}

need_wine() {
    need_packages wine wine64 "${CROSS_PACKAGES[@]}"
}

# This takes many minutes, so it gets the time that the other steps leave idle.
compare_api() (
    renice -n 19 -p $BASHPID >/dev/null
    need_crate cargo-semver-checks 0.51.0 cargo-semver-checks
    # In one build folder, since the tool would build the same dependencies for each crate and version.
    # amlx-geometry is newer than the last release, so there is nothing to compare it with.
    CARGO_BUILD_BUILD_DIR=$PWD/target/api "$tools/bin/cargo-semver-checks" semver-checks \
        --workspace --exclude amlx-geometry --baseline-rev "$RELEASED" --release-type minor
)

step_dist() {
    rm -rf "$dist"
    .ci/dist "$dist"
}

step_downloads() {
    need_downloads
    need_wine
    need_python_tools
    AMLX_DIST=$dist "$tools/python/bin/pytest" -q -p no:cacheprovider tests/downloads
}

step_wine() {
    need_downloads
    need_wine
    python3 -m zipfile -e "$dist"/*-windows.zip "$scratch/windows"
    AMLX=Z:$(realpath "$scratch"/windows/*/amlx.exe) CARGO_TARGET_X86_64_PC_WINDOWS_GNU_RUNNER=$PWD/tests/wine/run \
        cross test "$WINDOWS" -p amlx-tests --test cli
}

step_wheel() {
    need_downloads
    python3 -m venv "$scratch/wheel"
    "$scratch/wheel/bin/pip" install -q --disable-pip-version-check -c .ci/requirements.txt mypy pytest "$dist"/*.whl
    test_module "$scratch/wheel/bin/python"
}

step_page() {
    need_downloads
    test_page "$released_command" "$dist/amlx.html"
}

step_firefox() {
    need_downloads
    need_packages firefox-esr xvfb xauth libgl1 libegl1 libgl1-mesa-dri
    need_node_tools
    AMLX=$released_command AMLX_PAGE=$dist/amlx.html xvfb-run -a node --test tests/browser/firefox.test.js
}

step_optimised_corpus() {
    need_downloads
    AMLX_MUTATIONS=3000 test_on_public_files "$released_command"
}

step_mutations() {
    AMLX_MUTATIONS=3000 cargo test --workspace --test cli -- mutations::
}

step_install() {
    .ci/install-test "$scratch/install"
}

step_api() {
    finish_in_foreground compare_api
}

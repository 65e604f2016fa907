# shellcheck shell=bash disable=SC2154 # .ci/run sets scratch, and tools.sh sets tools.
# The tests that run on the quick builds, and again on the downloads.

need_node_tools() {
    need_node_packages crates/web
    need_node_packages tests/browser
}

# Aml.Engine and the other signer.
need_reference_implementations() {
    local oracle=../shared/oracle
    need_packages libxml2-utils
    [ "$tools/oracle/amlx-oracle" -nt $oracle/setup.sh ] || $oracle/setup.sh "$tools/oracle"
    [ "$tools/peer/opc-signature" -nt $oracle/signatures/setup.sh ] || $oracle/signatures/setup.sh "$tools/peer"
}

# test_module PYTHON, where PYTHON can import amlx, mypy and pytest
test_module() {
    need_packages openssl
    local copy
    copy=$(mktemp -d -p "$scratch")
    cp -r tests/python/. "$copy"
    (
        export AMLX_CHECKOUT=$PWD
        cd "$copy" || exit
        "$1" -m mypy.stubtest amlx
        "$1" -m mypy --strict "$AMLX_CHECKOUT"/crates/python/examples/*.py
        "$1" -m pytest -q
    )
}

# test_page COMMAND PAGE
test_page() {
    need_packages chromium openssl
    need_node_tools
    AMLX=$1 AMLX_PAGE=$2 npm test --prefix tests/browser
}

# test_on_public_files COMMAND
test_on_public_files() {
    if [ ! -d ../shared ]; then
        echo "skipped: the public files are not in ../shared"
        return
    fi
    need_reference_implementations
    need_packages assimp-utils
    export AMLX_ORACLE=$tools/oracle/amlx-oracle AMLX_PEER=$tools/peer/opc-signature
    AMLX=$1 cargo test --workspace --test cli -- --ignored --skip key_forms::
    ../shared/oracle/signatures/tamper "$1" verify --integrity-only
    ../shared/accept "$1" containers projects opc interop
    ../shared/released/check "$1"
}

//! Tests of the crate through its API. The rules are tested through the binary, in the workspace's `tests`.

mod editing;
mod media_types;
mod names;
mod packages;
#[cfg(feature = "signing")]
mod signed;

use proptest::test_runner::{Config, RngSeed};

/// The same cases on every run.
fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(29500),
        failure_persistence: None,
        ..Config::default()
    }
}

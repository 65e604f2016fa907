//! Compiles the Rust code of the README and of the guide to the crates.

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;

#[cfg(doctest)]
#[doc = include_str!("../docs/crates.md")]
struct Guide;

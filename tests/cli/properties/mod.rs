//! The three rules that hold for every operation, each on seeded random inputs.

mod references;
mod verdicts;

//! The three rules that hold for every operation, each on seeded random inputs.

mod diff;
mod references;
mod selection;
mod subset;
mod verdicts;

//! Black-box tests of the `amlx` binary, with a file for each command or concern.

mod archivers;
mod cat;
mod check;
mod corpus;
#[cfg(unix)]
mod data_loss;
mod diff;
mod edit;
mod encodings;
mod following;
mod foreign;
mod habits;
mod judge;
mod limits;
mod list;
mod manual;
mod mutations;
mod pack;
mod refs;
mod repair;
mod report;
mod rules;
#[cfg(unix)]
mod safety;
mod schema;
mod signatures;
mod slips;
mod support;
mod unpack;

//! The values that operations give back.

pub(crate) mod change;
pub(crate) mod not_seen;
pub(crate) mod notice;
pub(crate) mod part;
pub(crate) mod reference;
pub(crate) mod role;
pub(crate) mod uafx;
pub(crate) mod verdict;

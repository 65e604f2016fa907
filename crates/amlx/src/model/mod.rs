//! The plain values that operations return: parts, roles, references, verdicts, changes and
//! notices.

pub(crate) mod change;
pub(crate) mod not_seen;
pub(crate) mod notice;
pub(crate) mod part;
pub(crate) mod reference;
pub(crate) mod role;
pub(crate) mod subset;
pub(crate) mod uafx;
pub(crate) mod verdict;

//! What the CAEX documents say about geometry: where each element stands, and which files it draws.

mod frame;
mod interface;
mod layout;

pub(crate) use frame::frame_of;
pub(crate) use interface::{GeometryUse, RefType, uses_of};
pub(crate) use layout::{Layout, Placed};

//! The two sides of a comparison, and a pair of values with one value for each side.

use std::ops::{Index, IndexMut};

/// One of the two inputs of a comparison.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Side {
    Old,
    New,
}

impl Side {
    pub const BOTH: [Self; 2] = [Self::Old, Self::New];
}

/// A value for the old side and a value for the new side.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Sides<T> {
    pub old: T,
    pub new: T,
}

impl<T> Sides<T> {
    /// Makes the value of each side with `make`, the old side first.
    pub fn from_fn(mut make: impl FnMut(Side) -> T) -> Self {
        Self { old: make(Side::Old), new: make(Side::New) }
    }

    pub fn map<U>(self, mut convert: impl FnMut(T) -> U) -> Sides<U> {
        Sides { old: convert(self.old), new: convert(self.new) }
    }

    /// Returns whether at least one of the two values passes `test`.
    pub fn either(self, test: impl Fn(T) -> bool) -> bool {
        test(self.old) || test(self.new)
    }

    /// Returns whether both values pass `test`.
    pub fn both(self, test: impl Fn(T) -> bool) -> bool {
        test(self.old) && test(self.new)
    }
}

impl<T> Index<Side> for Sides<T> {
    type Output = T;

    fn index(&self, side: Side) -> &T {
        match side {
            Side::Old => &self.old,
            Side::New => &self.new,
        }
    }
}

impl<T> IndexMut<Side> for Sides<T> {
    fn index_mut(&mut self, side: Side) -> &mut T {
        match side {
            Side::Old => &mut self.old,
            Side::New => &mut self.new,
        }
    }
}

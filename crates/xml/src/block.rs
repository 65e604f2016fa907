//! Searching in blocks of sixteen bytes, with vector instructions.

use wide::u8x16;

/// Sixteen bytes of text.
#[derive(Clone, Copy)]
pub(crate) struct Block(u8x16);

/// Some bytes of a block. `|` joins two such sets.
pub(crate) type Marks = u8x16;

impl Block {
    pub const LENGTH: usize = 16;

    /// Returns the block at `start`, unless the text ends within it.
    #[inline(always)]
    pub fn at(text: &[u8], start: usize) -> Option<Self> {
        Some(Self(u8x16::from_array(*text.get(start..)?.first_chunk()?)))
    }

    pub fn bytes(&self) -> &[u8] {
        self.0.as_array()
    }

    #[inline(always)]
    pub fn equal(self, byte: u8) -> Marks {
        self.0.simd_eq(u8x16::splat(byte))
    }

    /// Marks the bytes from `first` to `last`.
    #[inline(always)]
    pub fn within(self, first: u8, last: u8) -> Marks {
        let above_first = self.0 - u8x16::splat(first);
        above_first.min(u8x16::splat(last - first)).simd_eq(above_first)
    }

    /// Marks the ASCII letters.
    #[inline(always)]
    pub fn letters(self) -> Marks {
        Self(self.0 | u8x16::splat(0x20)).within(b'a', b'z')
    }

    /// Whether the first `length` bytes of two blocks are equal. `length` must be less than sixteen.
    #[inline(always)]
    pub fn starts_like(self, other: Self, length: usize) -> bool {
        self.0.simd_eq(other.0).to_bitmask().trailing_ones() as usize >= length
    }
}

/// Returns the index of the first byte from `start` on that `marks` marks. The search does not see
/// the end of the text if that fills no block.
#[inline(always)]
pub(crate) fn find(text: &[u8], start: usize, marks: impl Fn(Block) -> Marks) -> Option<usize> {
    let mut offset = start;
    for &bytes in text.get(start..)?.as_chunks().0 {
        let bits = marks(Block(u8x16::from_array(bytes))).to_bitmask();
        if bits != 0 {
            return Some(offset + bits.trailing_zeros() as usize);
        }
        offset += Block::LENGTH;
    }
    None
}

//! Finding where tokens start and end, 64 bytes at a time.

pub(super) const BLOCK: usize = 64;

/// Stores the offset of each change between blank and token, and returns their number. `edges` needs
/// room for one a byte and a block more.
pub(super) fn find_edges(blocks: &[[u8; BLOCK]], separator: u8, edges: &mut [u16]) -> usize {
    let (mut count, mut carry) = (0, 0);
    for (block, base) in blocks.iter().zip((0u16..).step_by(BLOCK)) {
        let filled = token_bits(block, separator);
        let mut changes = filled ^ (filled << 1 | carry);
        carry = filled >> 63;
        while changes != 0 {
            edges[count] = base + changes.trailing_zeros() as u16;
            changes &= changes - 1;
            count += 1;
        }
    }
    count
}

/// The number of tokens in a text.
#[cfg(feature = "parallel")]
pub(super) fn count_tokens(text: &[u8], separator: u8) -> usize {
    let (blocks, tail) = text.as_chunks();
    let mut last = [b' '; BLOCK];
    last[..tail.len()].copy_from_slice(tail);
    let (mut count, mut carry) = (0, 0);
    for block in blocks.iter().chain([&last]) {
        let filled = token_bits(block, separator);
        count += (filled & !(filled << 1 | carry)).count_ones() as usize;
        carry = filled >> 63;
    }
    count
}

/// One bit for each byte that is neither an ASCII blank, a line end nor the separator.
#[inline(always)]
fn token_bits(block: &[u8; BLOCK], separator: u8) -> u64 {
    let is_blank = |byte: u8| (byte == b' ') | (byte == separator) | (byte.wrapping_sub(9) < 5);
    let flags = block.map(|byte| u8::from(!is_blank(byte)));
    let gather = |&eight| u64::from_le_bytes(eight).wrapping_mul(0x0102_0408_1020_4080) >> 56;
    flags.as_chunks().0.iter().rev().fold(0, |bits, eight| bits << 8 | gather(eight))
}

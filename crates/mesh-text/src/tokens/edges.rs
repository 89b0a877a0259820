//! Finding where tokens start and end, 64 bytes at a time.

use crate::vector::{Avx2, BLOCK, Edges, Vectors};

/// Stores the offset of each change between blank and token, and returns their number.
pub(super) fn find_edges(blocks: &[[u8; BLOCK]], separator: u8, edges: &mut Edges) -> usize {
    match (Vectors::detect(), Avx2::detect()) {
        (Some(vectors), _) => vectors.find_edges(blocks, separator, edges),
        (_, Some(avx2)) => avx2.find_edges(blocks, separator, edges),
        _ => find_edges_plainly(blocks, separator, edges),
    }
}

fn find_edges_plainly(blocks: &[[u8; BLOCK]], separator: u8, edges: &mut Edges) -> usize {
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
pub(crate) fn count_tokens(text: &[u8], separator: u8) -> usize {
    let (blocks, tail) = text.as_chunks();
    let in_blocks = match (Vectors::detect(), Avx2::detect()) {
        (Some(vectors), _) => vectors.count_starts(blocks, separator),
        (_, Some(avx2)) => avx2.count_starts(blocks, separator),
        _ => count_starts_plainly(blocks, separator),
    };
    let blank_before = |at: usize| at == 0 || is_blank(text[at - 1], separator);
    let is_start = |&at: &usize| blank_before(at) && !is_blank(text[at], separator);
    in_blocks + (text.len() - tail.len()..text.len()).filter(is_start).count()
}

#[cfg(feature = "parallel")]
fn count_starts_plainly(blocks: &[[u8; BLOCK]], separator: u8) -> usize {
    crate::vector::count_starts_by(blocks, |block| token_bits(block, separator))
}

#[inline(always)]
const fn is_blank(byte: u8, separator: u8) -> bool {
    (byte == b' ') | (byte == separator) | (byte.wrapping_sub(9) < 5)
}

/// One bit for each byte that is neither an ASCII blank, a line end nor the separator.
#[inline(always)]
fn token_bits(block: &[u8; BLOCK], separator: u8) -> u64 {
    let flags = block.map(|byte| u8::from(!is_blank(byte, separator)));
    let gather = |&eight| u64::from_le_bytes(eight).wrapping_mul(0x0102_0408_1020_4080) >> 56;
    flags.as_chunks().0.iter().rev().fold(0, |bits, eight| bits << 8 | gather(eight))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn plain_and_vector_code_find_the_same_tokens() {
        let text: Vec<_> = (0..4000usize).map(|n| b"1 2\t,3\n\r\0\xa0"[n * n / 97 % 10]).collect();
        let expected = text.split(|byte| b" \t,\n\r".contains(byte)).filter(|t| !t.is_empty());
        let padded = [&text[..], &[b' '; BLOCK]].concat();
        let (blocks, mut edges) = (padded.as_chunks().0, [0; _]);
        for find in [find_edges, find_edges_plainly] {
            let count = find(blocks, b',', &mut edges);
            let tokens = edges[..count].chunks(2).map(|e| &text[e[0].into()..e[1].into()]);
            assert!(tokens.eq(expected.clone()));
        }
        #[cfg(feature = "parallel")]
        assert_eq!(
            [count_tokens(&text, b','), count_starts_plainly(blocks, b',')],
            [expected.count(); 2]
        );
    }
}

//! A few kilobytes of text, cut into tokens.

use super::edges::find_edges;
use super::token::Token;
use crate::characters::{count_line_ends, is_line_end};
use crate::vector::{Avx2, BLOCK, Edges, LANES, SPAN, Text, Vectors};

/// Blanks before and after the text, so that words can be loaded across its ends.
const MARGIN: usize = BLOCK;

pub struct Window {
    text: Text,
    edges: Edges,
    /// The values of the tokens, where vector instructions could find them; otherwise empty.
    integers: Vec<[u32; LANES]>,
    reals: Vec<[f64; LANES]>,
}

impl Window {
    pub(crate) fn new() -> Box<Self> {
        Box::new(Self { text: [b' '; _], edges: [0; _], integers: Vec::new(), reals: Vec::new() })
    }

    /// Converts the first tokens at once, both as integers and as reals if need be.
    pub(crate) fn prepare(&mut self, tokens: usize, as_integers: bool, as_reals: bool) {
        let groups = |is_wanted| tokens.div_ceil(LANES) * usize::from(is_wanted);
        if let Some(vectors) = Vectors::detect() {
            self.integers.resize(groups(as_integers), [0; _]);
            self.reals.resize(groups(as_reals), [0.; _]);
            vectors.integers(&self.text, &self.edges, &mut self.integers);
            vectors.reals(&self.text, &self.edges, &mut self.reals);
        } else if let Some(avx2) = Avx2::detect() {
            self.integers.resize(groups(as_integers), [0; _]);
            avx2.integers(&self.text, &self.edges, &mut self.integers);
        }
    }

    pub(crate) fn integers(&self) -> &[u32] {
        self.integers.as_flattened()
    }

    pub(crate) fn reals(&self) -> &[f64] {
        self.reals.as_flattened()
    }

    /// Takes the start of `text`, of which `wanted` tokens are of use. Returns the number of whole tokens.
    pub(crate) fn load(&mut self, text: &[u8], separator: u8, wanted: usize) -> usize {
        let mut len = text.len().min(SPAN - 2 * MARGIN).min(wanted.saturating_mul(32));
        self.text[MARGIN..][..len].copy_from_slice(&text[..len]);
        if len == text.len() {
            self.text[MARGIN + len] = b'\n';
            len += 1;
        }
        // The filling joins the last token, which so never ends, and stops the search for a line end.
        self.text[MARGIN + len..][..BLOCK].fill(b'?');
        let blocks = self.text[..(MARGIN + len + BLOCK)].as_chunks().0;
        find_edges(blocks, separator, &mut self.edges) / 2
    }

    #[inline(always)]
    pub(crate) fn token(&self, number: usize) -> Token<'_> {
        let [start, end] = self.edges.as_chunks().0[number];
        Token::new(&self.text, start.into(), end.into())
    }

    /// Where a token ends in the text that was loaded.
    pub(crate) fn end_of(&self, token: usize) -> usize {
        usize::from(self.edges[2 * token + 1]) - MARGIN
    }

    /// Whether a line ends after every `stride` tokens, and nowhere else.
    pub(crate) fn has_one_row_a_line(&self, rows: usize, stride: usize) -> bool {
        let text = &self.text[MARGIN..][..self.end_of(rows * stride - 1)];
        (1..=rows).all(|row| self.ends_line(row * stride - 1, b' '))
            && count_line_ends(text) == rows - 1
    }

    /// Whether a token is the last on its line.
    #[inline(always)]
    pub(crate) fn ends_line(&self, token: usize, separator: u8) -> bool {
        let after = &self.text[MARGIN + self.end_of(token)..];
        if let [b' ', b'0'..=b'9', ..] = after {
            return false;
        }
        let mut after = after.iter();
        let next =
            after.find(|&&byte| !matches!(byte, b' ' | b'\t' | 0x0b | 0x0c) && byte != separator);
        next.is_some_and(|&byte| is_line_end(byte))
    }
}

use crate::{BitModel, Channel, SymbolModel};

/// Bit lengths from this one up share a symbol and are told apart by a second step.
const LONG: usize = 15;

/// The bits after the leading one that are modelled; they make values below 16 exact.
const MODELLED_BITS: u32 = 3;

/// Learns the distribution of integers of any size: their bit length, leading bits and sign.
#[derive(Clone, Debug)]
pub struct IntegerModel {
    length: SymbolModel<16>,
    /// A binary tree over the lengths from [`LONG`] up.
    long_length: [BitModel; 64],
    /// A binary tree for each length.
    leading: [[BitModel; 1 << MODELLED_BITS]; LONG + 1],
    negative: [BitModel; 4],
}

impl Default for IntegerModel {
    fn default() -> Self {
        Self::new()
    }
}

impl IntegerModel {
    /// A model that has seen nothing.
    pub fn new() -> Self {
        Self {
            length: SymbolModel::new().with_memory(1024),
            long_length: [BitModel::new(); 64],
            leading: [[BitModel::new(); _]; _],
            negative: [BitModel::new(); _],
        }
    }

    /// Codes an unsigned integer and learns from it.
    #[inline]
    pub fn code<C: Channel>(&mut self, channel: &mut C, value: u64) -> u64 {
        let true_length = (u64::BITS - value.leading_zeros()) as usize;
        let symbol = self.length.code(channel, true_length.min(LONG));
        if symbol <= 1 {
            return symbol as u64;
        }
        let mut length = symbol as u32;
        if symbol == LONG {
            length +=
                code_tree(channel, &mut self.long_length, 6, true_length.wrapping_sub(LONG) as u64)
                    as u32;
            if length > u64::BITS {
                channel.reject();
                return 0;
            }
        }
        let modelled = MODELLED_BITS.min(length - 1);
        let low_bits = length - 1 - modelled;
        let leading = code_tree(channel, &mut self.leading[symbol], modelled, value >> low_bits);
        (1 << modelled | leading) << low_bits | channel.raw(low_bits, value)
    }

    /// Codes a signed integer and learns from it.
    #[inline]
    pub fn code_signed(&mut self, channel: &mut impl Channel, value: i64) -> i64 {
        let size = self.code(channel, value.unsigned_abs());
        let negative =
            size != 0 && self.negative[size.min(4) as usize - 1].code(channel, value < 0);
        if negative { size.wrapping_neg() as i64 } else { size as i64 }
    }
}

/// Codes the low `bits` of `value` from the top, each in the context of those above it.
#[inline]
pub(crate) fn code_tree(
    channel: &mut impl Channel,
    nodes: &mut [BitModel],
    bits: u32,
    value: u64,
) -> u64 {
    let mut node = 1;
    for bit in (0..bits).rev() {
        node = 2 * node + usize::from(nodes[node].code(channel, value >> bit & 1 == 1));
    }
    node as u64 - (1 << bits)
}

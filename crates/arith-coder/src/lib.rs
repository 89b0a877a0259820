//! Adaptive arithmetic coding. It knows no mesh.
//!
//! An [`Encoder`] and a [`Decoder`] are both a [`Channel`]. Every call takes a value and returns
//! one: the encoder writes the value and returns it, the decoder ignores it and returns what it
//! read. A format is therefore written once and run in both directions.
//!
//! | what to code | with |
//! |---|---|
//! | a flag | [`BitModel`] |
//! | one of a few symbols | [`SymbolModel`] |
//! | one of several with given weights | [`Channel::weighted`] |
//! | one of many equally likely values | [`Channel::uniform`], [`Channel::raw`] |
//! | an integer of any size | [`IntegerModel`] |
//! | the error of a prediction whose accuracy you can guess | [`ResidualModel`] |
//!
//! A *context* is a choice among models, made from what the decoder already knows: index an array
//! of them, or hash into [`Contexts`].
//!
//! ```
//! use arith_coder::{BitModel, Channel, Decoder, Encoder};
//!
//! /// Codes each flag in the context of the one before.
//! fn code(channel: &mut impl Channel, flags: &mut [bool]) {
//!     let (mut models, mut previous) = ([BitModel::new(); 2], false);
//!     for flag in flags {
//!         *flag = models[usize::from(previous)].code(channel, *flag);
//!         previous = *flag;
//!     }
//! }
//!
//! let mut flags: Vec<bool> = (0..1000).map(|i| i % 2 == 0).collect();
//! let mut encoder = Encoder::new();
//! code(&mut encoder, &mut flags);
//! let bytes = encoder.finish();
//! assert!(bytes.len() < 5);
//!
//! let (mut decoder, mut restored) = (Decoder::new(&bytes), vec![false; 1000]);
//! code(&mut decoder, &mut restored);
//! decoder.finish()?;
//! assert_eq!(restored, flags);
//! # Ok::<(), arith_coder::Error>(())
//! ```
//!
//! # Damaged input
//! Decoding never panics, and always returns values in the range that was asked for.
//! [`Decoder::finish`] then fails unless the input is exactly what an encoder writes for those
//! values. Damage can turn one valid stream into another, since a good code has little redundancy:
//! add a checksum where every change must be caught.
#![forbid(unsafe_code)]
#![warn(unreachable_pub)]

mod bit;
mod channel;
mod contexts;
mod decoder;
mod encoder;
mod integer;
mod residual;
mod symbol;

pub use bit::BitModel;
pub use channel::Channel;
pub use contexts::Contexts;
pub use decoder::{Decoder, Error};
pub use encoder::Encoder;
pub use integer::IntegerModel;
pub use residual::ResidualModel;
pub use symbol::SymbolModel;

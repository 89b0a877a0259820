//! Where the points of new vertices go.

use crate::attributes::float::{PointCoder, PointGuess, tame};
use arith_coder::Channel;
use std::sync::mpsc::Sender;

/// So many points are sent at a time.
const BATCH: usize = 128;

/// Points that are still to be coded, each with its guess.
pub(crate) type PointBatch = Vec<(PointGuess, [f64; 3])>;

pub(crate) enum Points<'a, C> {
    Coded(&'a mut C, Box<PointCoder>),
    /// To another thread. Only an encoder of simplices can do that: it knows the points, and ranks its
    /// candidates without the coder's prediction.
    Sent {
        to: Sender<PointBatch>,
        batch: PointBatch,
        all: Vec<[f64; 3]>,
        dimension: usize,
    },
}

impl<C: Channel> Points<'_, C> {
    pub(crate) const fn sent(to: Sender<PointBatch>, dimension: usize) -> Self {
        Self::Sent { to, batch: Vec::new(), all: Vec::new(), dimension }
    }

    #[inline(always)]
    pub(super) fn predict(&self, guess: &PointGuess) -> [f64; 3] {
        match self {
            Self::Coded(_, coder) => coder.predict(guess),
            Self::Sent { .. } => unreachable!("every corner of a simplex is an apex"),
        }
    }

    /// Gives the point as [`PointCoder::code`] does.
    #[inline(always)]
    pub(super) fn code(&mut self, guess: &PointGuess, mut actual: [f64; 3]) -> [f64; 3] {
        match self {
            Self::Coded(channel, coder) => coder.code(*channel, guess, actual),
            Self::Sent { to, batch, all, dimension } => {
                actual[*dimension..].fill(0.0);
                all.push(actual);
                batch.push((*guess, actual));
                if batch.len() == BATCH {
                    drop(to.send(std::mem::replace(batch, Vec::with_capacity(BATCH))));
                }
                actual.map(tame)
            }
        }
    }

    #[inline(always)]
    pub(super) fn is_damaged(&self) -> bool {
        matches!(self, Self::Coded(channel, _) if channel.is_damaged())
    }

    /// All the points, to the bit.
    pub(super) fn finish(self) -> Vec<[f64; 3]> {
        match self {
            Self::Coded(_, coder) => coder.finish(),
            Self::Sent { to, batch, all, .. } => {
                drop(to.send(batch));
                all
            }
        }
    }
}

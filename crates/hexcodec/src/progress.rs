//! Telling a caller how far long work has come, and letting it cancel.

use crate::error::Error;
use std::fmt;
use std::ops::ControlFlow;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};

type Callback = dyn Fn(u64, u64) -> ControlFlow<()> + Send + Sync;

/// A callback for long work. The default does nothing.
///
/// ```
/// use std::ops::ControlFlow;
///
/// let progress = hexcodec::Progress::new(|done, total| {
///     eprintln!("{done} of {total}");
///     ControlFlow::Continue(())
/// });
/// let options = hexcodec::Options::default().with_progress(progress);
/// ```
#[derive(Clone, Default)]
pub struct Progress(Option<Arc<Callback>>);

impl Progress {
    /// `callback` is told how much is done, and the total. It is called about once for each chunk, from any
    /// thread but from one at a time. If it breaks, the work ends with an error that says so.
    pub fn new(callback: impl Fn(u64, u64) -> ControlFlow<()> + Send + Sync + 'static) -> Self {
        Self(Some(Arc::new(callback)))
    }

    /// Starts counting up to `total`.
    #[doc(hidden)]
    pub fn meter(&self, total: u64) -> Meter {
        Meter { progress: self.clone(), total, done: Arc::default() }
    }

    /// For work that counts in other units, but is to be told as this `total`.
    #[doc(hidden)]
    pub fn scaled_to(&self, total: u64) -> Self {
        self.meter(total).portion(total)
    }

    #[doc(hidden)]
    pub fn tell(&self, done: u64, total: u64) -> Result<(), Error> {
        let is_cancelled = self.0.as_ref().is_some_and(|callback| callback(done, total).is_break());
        if is_cancelled { Err(Error::Cancelled) } else { Ok(()) }
    }
}

impl fmt::Debug for Progress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Progress").finish_non_exhaustive()
    }
}

// A callback is only ever called, so a panic leaves nothing of ours half changed.
impl UnwindSafe for Progress {}
impl RefUnwindSafe for Progress {}

/// Adds up the work of several threads.
#[derive(Clone, Debug)]
pub struct Meter {
    progress: Progress,
    total: u64,
    done: Arc<Mutex<u64>>,
}

impl Meter {
    /// Fails if the caller has cancelled.
    pub fn advance(&self, amount: u64) -> Result<(), Error> {
        let mut done = self.done.lock().unwrap_or_else(PoisonError::into_inner);
        *done = done.saturating_add(amount).min(self.total);
        self.progress.tell(*done, self.total)
    }

    /// The progress of a part of the work that counts for `amount` here, whatever its own units.
    pub fn portion(&self, amount: u64) -> Progress {
        let meter = self.clone();
        let counted = AtomicU64::new(0);
        let callback = move |done: u64, total: u64| {
            let share = (u128::from(amount) * u128::from(done)).checked_div(total.into());
            let share = share.map_or(amount, |share| share as u64);
            match meter.advance(share.saturating_sub(counted.fetch_max(share, Relaxed))) {
                Ok(()) => ControlFlow::Continue(()),
                Err(_) => ControlFlow::Break(()),
            }
        };
        if self.progress.0.is_some() { Progress::new(callback) } else { Progress::default() }
    }
}

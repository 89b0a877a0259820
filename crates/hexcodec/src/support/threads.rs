//! Threads, if the `parallel` feature is on. Results never depend on them.

#[cfg(feature = "parallel")]
use rayon::prelude::*;

/// Work on fewer items than this is done before a thread could be woken.
#[cfg(feature = "parallel")]
const WORTH_A_THREAD: usize = 1500;

/// Runs two jobs, side by side if they cover enough `items`.
pub fn join<A: Send, B: Send>(
    items: usize,
    a: impl FnOnce() -> A + Send,
    b: impl FnOnce() -> B + Send,
) -> (A, B) {
    #[cfg(feature = "parallel")]
    if items >= WORTH_A_THREAD {
        return rayon::join(a, b);
    }
    let _ = items;
    (a(), b())
}

/// Applies `work` to each of a few large jobs.
pub fn map<T: Send, R: Send>(jobs: Vec<T>, work: impl Fn(T) -> R + Send + Sync) -> Vec<R> {
    #[cfg(feature = "parallel")]
    if jobs.len() > 1 {
        return jobs.into_par_iter().with_max_len(1).map(work).collect();
    }
    jobs.into_iter().map(work).collect()
}

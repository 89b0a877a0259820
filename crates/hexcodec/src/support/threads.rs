//! Threads, if the `parallel` feature is on. Results never depend on them.

#[cfg(feature = "parallel")]
use rayon::prelude::*;
use std::sync::{Mutex, PoisonError};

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

/// Applies `work` to each job, in their order and to at most `lanes` at a time. After a failure no further
/// job starts, and the error is that of the first job which has one.
pub fn try_map<T: Send, R: Send, E: Send>(
    jobs: Vec<T>,
    lanes: usize,
    work: impl Fn(T) -> Result<R, E> + Send + Sync,
) -> Result<Vec<R>, E> {
    let lanes = if jobs.len() > 1 { lanes.min(jobs.len()).min(count()).max(1) } else { 1 };
    // A thread that waits within one job would otherwise start another, and hold the memory of both.
    let queue = Mutex::new(jobs.into_iter().enumerate());
    let lock = || queue.lock().unwrap_or_else(PoisonError::into_inner);
    let next = || lock().next();
    let run = |_| {
        let mut results = Vec::new();
        while let Some((place, job)) = next() {
            let result = work(job);
            if result.is_err() {
                lock().by_ref().for_each(drop);
            }
            results.push((place, result));
        }
        results
    };
    let mut results: Vec<_> = map(vec![(); lanes], run).into_iter().flatten().collect();
    results.sort_by_key(|(place, _)| *place);
    results.into_iter().map(|(_, result)| result).collect()
}

fn count() -> usize {
    #[cfg(feature = "parallel")]
    return rayon::current_num_threads();
    #[cfg(not(feature = "parallel"))]
    1
}

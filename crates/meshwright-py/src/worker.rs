//! Long work, done on other threads while the caller's thread waits for Ctrl-C.

use crate::failure::{Failure, Result};
use meshwright::Progress;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
use std::any::Any;
use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

const PATIENCE: Duration = Duration::from_millis(20);

/// The threads, and the process that has them. A forked child has none, so it cannot use rayon's
/// global pool.
static POOL: Mutex<Option<(u32, Arc<ThreadPool>)>> = Mutex::new(None);

/// Held only with the interpreter's lock, so that no fork finds it taken.
fn lock_pool(_: Python) -> MutexGuard<'static, Option<(u32, Arc<ThreadPool>)>> {
    POOL.lock().unwrap_or_else(PoisonError::into_inner)
}

fn pool(py: Python) -> Result<Arc<ThreadPool>> {
    let process = std::process::id();
    let mut held = lock_pool(py);
    if let Some((_, pool)) = held.as_ref().filter(|(owner, _)| *owner == process) {
        return Ok(pool.clone());
    }
    // Dropping the parent's pool would wait on locks that its threads may have held.
    std::mem::forget(held.take());
    let pool = Arc::new(ThreadPoolBuilder::new().build().map_err(std::io::Error::other)?);
    *held = Some((process, pool.clone()));
    Ok(pool)
}

/// Runs `work` without the interpreter's lock. After Ctrl-C it returns at once, and the result is
/// thrown away when it comes: so `work` must not give a file its name.
pub fn run<T: Send + 'static>(
    py: Python,
    work: impl FnOnce() -> Result<T> + Send + 'static,
) -> Result<T> {
    run_cancellable(py, |_| work())
}

/// Like [`run`], for work that ends early when its progress tells it to.
pub fn run_cancellable<T: Send + 'static>(
    py: Python,
    work: impl FnOnce(Progress) -> Result<T> + Send + 'static,
) -> Result<T> {
    let waiter = Arc::new(());
    let awaited = Arc::downgrade(&waiter);
    let progress = Progress::new(move |_, _| match awaited.strong_count() {
        0 => ControlFlow::Break(()),
        _ => ControlFlow::Continue(()),
    });
    let (sender, mut receiver) = mpsc::channel();
    pool(py)?.spawn(move || {
        let result = catch_unwind(AssertUnwindSafe(|| work(progress)));
        sender.send(result.unwrap_or_else(|panic| Err(Failure::Panic(cause_of(&*panic))))).ok();
    });
    loop {
        let waiting = &mut receiver;
        match py.detach(move || waiting.recv_timeout(PATIENCE)) {
            Ok(result) => return result,
            Err(RecvTimeoutError::Disconnected) => return Err(Failure::Panic("no result".into())),
            Err(RecvTimeoutError::Timeout) => {}
        }
        if let Err(interrupt) = py.check_signals() {
            // The next call is not to wait for this one.
            *lock_pool(py) = None;
            return Err(interrupt.into());
        }
    }
}

fn cause_of(panic: &(dyn Any + Send)) -> String {
    let literal = panic.downcast_ref::<&str>().map(|&cause| cause.to_owned());
    literal.or_else(|| panic.downcast_ref().cloned()).unwrap_or_default()
}

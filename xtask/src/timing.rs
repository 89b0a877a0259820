//! Time and peak memory. Each figure is the best of several runs, since noise only adds.

use crate::tools::run;
use anyhow::{Context, Result, ensure};
use std::ffi::OsString;
use std::fs::File;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;
use std::{env, hint};

/// What a whole process cost.
#[derive(Clone, Copy, Debug)]
pub struct Cost {
    /// Elapsed seconds.
    pub seconds: f64,
    /// Seconds on all cores together, in the program and in the kernel.
    pub cpu_seconds: f64,
    /// The most bytes that were resident.
    pub peak_bytes: u64,
}

/// The least seconds that `work` takes in this process, not counting the freeing of its result.
pub fn best_seconds<T>(runs: usize, mut work: impl FnMut() -> Result<T>) -> Result<f64> {
    (0..runs).try_fold(f64::INFINITY, |best, _| {
        let start = Instant::now();
        let _result = hint::black_box(work()?);
        Ok(best.min(start.elapsed().as_secs_f64()))
    })
}

/// Where output that is not wanted goes.
pub fn nowhere() -> &'static Path {
    Path::new("/dev/null")
}

/// Measures a program whose standard output is not wanted.
pub fn measure(command: &Command, runs: usize) -> Result<Cost> {
    measure_into(command, runs, nowhere())
}

/// Measures a program whose standard output goes to a file.
pub fn measure_into(command: &Command, runs: usize, stdout: &Path) -> Result<Cost> {
    // A child's peak memory starts at its parent's, so a fresh, small process is the parent.
    let mut parent = Command::new(env::current_exe()?);
    parent.arg("measure").arg(runs.to_string()).arg(stdout).arg("--");
    parent.arg(command.get_program()).args(command.get_args());
    parent.envs(command.get_envs().filter_map(|(name, value)| Some((name, value?))));
    parent.current_dir(command.get_current_dir().unwrap_or(Path::new(".")));
    let (seconds, cpu_seconds, peak_bytes) = serde_json::from_str(&run(&mut parent)?)?;
    Ok(Cost { seconds, cpu_seconds, peak_bytes })
}

/// As [`measure_into`], for comparing sizes: each run gets memory that was in use a moment before.
///
/// A virtual machine may return idle memory to its host, and pay many times the usual price to
/// touch it again. Repeating a small run hides that price, and repeating a large one does not.
pub fn measure_warm(command: &Command, runs: usize, stdout: &Path) -> Result<Cost> {
    let mut best = measure_into(command, 1, stdout)?;
    for _ in 0..runs {
        // Twice the peak leaves room for the pages of the files.
        drop(hint::black_box(vec![1_u8; 2 * best.peak_bytes as usize]));
        let cost = measure_into(command, 1, stdout)?;
        best.seconds = best.seconds.min(cost.seconds);
        best.cpu_seconds = best.cpu_seconds.min(cost.cpu_seconds);
        best.peak_bytes = best.peak_bytes.max(cost.peak_bytes);
    }
    Ok(best)
}

/// As [`measure`], on memory that has lain idle, as a user's run finds it. It gives the median run.
pub fn measure_cold(command: &Command, runs: usize) -> Result<Cost> {
    /// A virtual machine has by then returned its free memory to its host.
    const IDLE: std::time::Duration = std::time::Duration::from_secs(5);
    let run = |_| {
        std::thread::sleep(IDLE);
        measure(command, 1)
    };
    let mut costs = (0..runs).map(run).collect::<Result<Vec<_>>>()?;
    costs.sort_by(|a, b| a.cpu_seconds.total_cmp(&b.cpu_seconds));
    Ok(costs[(runs - 1) / 2])
}

/// The other end of [`measure_into`].
pub fn serve(runs: usize, stdout: &Path, command: &[OsString]) -> Result<()> {
    let (program, args) = command.split_first().context("there is no command")?;
    let (mut seconds, mut cpu_seconds) = (f64::INFINITY, f64::INFINITY);
    for _ in 0..runs {
        let mut child = Command::new(program);
        child.args(args).stdin(Stdio::null()).stdout(File::create(stdout)?);
        let (cpu_before, start) = (children_usage().0, Instant::now());
        let status = child.status().with_context(|| format!("starting {program:?}"))?;
        seconds = seconds.min(start.elapsed().as_secs_f64());
        cpu_seconds = cpu_seconds.min(children_usage().0 - cpu_before);
        ensure!(status.success(), "{child:?}: {status}");
    }
    println!("[{seconds}, {cpu_seconds}, {}]", children_usage().1);
    Ok(())
}

/// The CPU seconds of all children that have ended, and the peak bytes of the largest.
#[cfg(unix)]
#[allow(unsafe_code)]
fn children_usage() -> (f64, u64) {
    // SAFETY: `rusage` is plain integers, for which zero is valid, and the call only fills it in.
    let usage = unsafe {
        let mut usage = std::mem::zeroed();
        libc::getrusage(libc::RUSAGE_CHILDREN, &raw mut usage);
        usage
    };
    let seconds = |time: libc::timeval| time.tv_sec as f64 + time.tv_usec as f64 * 1e-6;
    let unit = if cfg!(target_os = "macos") { 1 } else { 1024 };
    (seconds(usage.ru_utime) + seconds(usage.ru_stime), usage.ru_maxrss as u64 * unit)
}

#[cfg(not(unix))]
fn children_usage() -> (f64, u64) {
    (0.0, 0)
}

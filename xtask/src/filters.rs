//! Timing the command and other compressors as filters from a file to standard output.

use crate::timing::{Cost, measure_into};
use crate::tools::meshwright;
use anyhow::{Result, ensure};
use std::fs;
use std::path::Path;
use std::process::Command;

/// A program that reads `input` and writes to standard output. `line` is its name and flags; for
/// ours, the verb and its flags.
pub fn filter(line: &str, input: &Path) -> Result<Command> {
    let words: Vec<&str> = line.split(' ').collect();
    let is_ours = words[0].ends_with("compress");
    let mut command = if is_ours { meshwright()? } else { Command::new(words[0]) };
    command.args(&words[usize::from(!is_ours)..]).arg(input).arg(if is_ours { "-" } else { "-c" });
    Ok(command)
}

/// What the best of `runs` costs, with its output in a file.
pub fn time(line: &str, input: &Path, output: &Path, runs: usize) -> Result<Cost> {
    measure_into(&filter(line, input)?, runs, output)
}

/// The least milliseconds of each job. Taking turns spreads a busy moment over all.
pub fn in_turns<P: AsRef<Path>, const N: usize>(
    jobs: [(&str, P, P); N],
    turns: usize,
    runs: usize,
) -> Result<[f64; N]> {
    let mut best = [f64::INFINITY; N];
    for _ in 0..turns {
        for (best, (line, input, output)) in best.iter_mut().zip(&jobs) {
            *best = best.min(1e3 * time(line, input.as_ref(), output.as_ref(), runs)?.seconds);
        }
    }
    Ok(best)
}

/// Prints what a second thread gains on a file, and gives the size of its `.hexz` file.
pub fn second_thread(file: &Path, scratch: &Path, turns: usize) -> Result<u64> {
    let [one, two, restored] = ["1.hexz", "2.hexz", "restored"].map(|name| scratch.join(name));
    let jobs = [
        ("compress --threads 1", file, &*one),
        ("compress --threads 2", file, &two),
        ("decompress --threads 1", &one, &restored),
        ("decompress --threads 2", &one, &restored),
    ];
    let best = in_turns(jobs, turns, 1)?;
    ensure!(fs::read(&one)? == fs::read(&two)?, "the bytes depend on the number of threads");
    ensure!(fs::read(file)? == fs::read(&restored)?, "the file does not come back");
    println!(
        "Two threads are {:.2} times as fast as one to compress, {:.2} to decompress.",
        best[0] / best[1],
        best[2] / best[3]
    );
    Ok(fs::metadata(&one)?.len())
}

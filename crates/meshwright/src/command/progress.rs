//! The progress bar: on a terminal only, and only once the work has proved to be long.

use crate::command::terminal::escape;
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use std::fmt::Display;
use std::io::{self, IsTerminal};
use std::ops::ControlFlow;
use std::sync::{Arc, Once};
use std::thread;
use std::time::Duration;

const DELAY: Duration = Duration::from_millis(500);
const TICK: Duration = Duration::from_millis(100);
const FRAMES: &[&str] = &[
    "[==      ]",
    "[  ==    ]",
    "[    ==  ]",
    "[      ==]",
    "[    ==  ]",
    "[  ==    ]",
    "[========]",
];

#[derive(Clone)]
pub struct Progress(Option<(ProgressBar, Arc<Once>)>);

impl Progress {
    pub fn new(wanted: bool) -> Self {
        let shown = wanted && io::stderr().is_terminal();
        Self(shown.then(|| (ProgressBar::hidden(), Arc::new(Once::new()))))
    }

    pub fn stage(&self, what: impl Display) {
        let Some((bar, started)) = &self.0 else { return };
        bar.unset_length();
        bar.set_message(escape(&what.to_string()));
        started.call_once(|| {
            let bar = bar.clone();
            // Without a thread there is no bar, and the work goes on all the same.
            thread::Builder::new().spawn(move || animate(&bar)).ok();
        });
    }

    /// For the library to tell how many bytes of the stage are done.
    pub fn callback(&self) -> meshwright::Progress {
        let Some((bar, _)) = self.0.clone() else { return meshwright::Progress::default() };
        meshwright::Progress::new(move |done, total| {
            if bar.length() != Some(total) || done < bar.position() {
                bar.set_length(total);
                bar.set_position(0);
                bar.reset_eta();
            }
            bar.set_position(done);
            ControlFlow::Continue(())
        })
    }

    /// Takes the bar off the screen while something else is printed.
    pub fn suspend(&self, print: impl FnOnce()) {
        match &self.0 {
            Some((bar, _)) if !bar.is_finished() => bar.suspend(print),
            _ => print(),
        }
    }

    pub fn end(&self) {
        if let Some((bar, _)) = self.0.as_ref().filter(|(bar, _)| !bar.is_finished()) {
            bar.finish_and_clear();
        }
    }
}

fn animate(bar: &ProgressBar) {
    thread::sleep(DELAY);
    let style = |template| ProgressStyle::with_template(template).expect("the template is valid");
    let spinner = style("{spinner} {elapsed} {wide_msg}").tick_strings(FRAMES);
    let counter =
        style("[{bar:20}] {decimal_bytes} of {decimal_total_bytes}, {eta} left: {wide_msg}");
    let counter = counter.progress_chars("=> ");
    bar.set_style(spinner.clone());
    bar.set_draw_target(ProgressDrawTarget::stderr());
    while !bar.is_finished() {
        let is_counting = bar.length().is_some_and(|total| (1..total).contains(&bar.position()));
        bar.set_style(if is_counting { &counter } else { &spinner }.clone());
        bar.tick();
        thread::sleep(TICK);
    }
}

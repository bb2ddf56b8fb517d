//! The progress bar of a build. It shows only on a terminal, and only once the build is long.

use std::io::{self, IsTerminal};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use locatrie::Stage;

use crate::system::report;

const DELAY: Duration = Duration::from_millis(300);
const TICK: Duration = Duration::from_millis(100);

/// Where reading ends on a bar of length 100.
const READ: u64 = 15;

/// The bar, which is erased when this is dropped.
pub(crate) struct Progress {
    bar: ProgressBar,
    /// The thread that draws it, and the channel whose closing stops that thread.
    painter: Option<(JoinHandle<()>, Sender<()>)>,
}

impl Progress {
    pub(crate) fn new() -> Self {
        let style = ProgressStyle::with_template("{spinner} {msg:20} [{bar:30}] {elapsed}");
        let style =
            style.expect("the template is valid").progress_chars("=> ").tick_chars(r"-\|/ ");
        let bar = ProgressBar::with_draw_target(Some(100), ProgressDrawTarget::hidden());
        let progress = Self { bar: bar.with_style(style), painter: None };
        progress.reading(0.0);
        progress
    }

    /// Notes that `share` of the input, from 0 to 1, is read.
    pub(crate) fn reading(&self, share: f64) {
        self.bar.set_message("reading the keys");
        self.bar.set_position((share * READ as f64) as u64);
    }

    /// Lets the bar appear.
    pub(crate) fn start(&mut self) {
        if self.painter.is_some() || !io::stderr().is_terminal() {
            return;
        }
        let (bar, (running, stopped)) = (self.bar.clone(), mpsc::channel());
        let goes_on = move |wait| stopped.recv_timeout(wait) == Err(RecvTimeoutError::Timeout);
        let painter = thread::Builder::new().spawn(move || {
            if goes_on(DELAY) {
                bar.set_draw_target(ProgressDrawTarget::stderr());
                while goes_on(TICK) {
                    bar.tick();
                }
            }
        });
        self.painter = painter.ok().map(|painter| (painter, running));
    }

    /// Moves the bar to about the share of the time that comes before each stage.
    pub(crate) fn stage_callback(&self) -> impl Fn(Stage) + Send + Sync + 'static {
        let bar = self.bar.clone();
        move |stage| {
            let position = match stage {
                Stage::SortingKeys => READ,
                Stage::BuildingTrie => 25,
                Stage::SortingNodes => 35,
                Stage::Indexing => 75,
                _ => bar.position(),
            };
            bar.set_message(stage.to_string());
            bar.set_position(position);
        }
    }

    pub(crate) fn warn(&self, warning: &str) {
        self.bar.suspend(|| report::warning(warning));
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some((painter, running)) = self.painter.take() {
            drop(running);
            let _ = painter.join();
        }
        self.bar.finish_and_clear();
    }
}

//! The progress bar of a build. It shows only on a terminal, and only once the build is long.

use std::fmt::Write;
use std::io::{self, IsTerminal};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressState, ProgressStyle};
use locatrie::{BuildOptions, Stage};

use crate::system;

const DELAY: Duration = Duration::from_millis(300);
const TICK: Duration = Duration::from_millis(100);

const LENGTH: f64 = 1000.0;
/// The share of the bar at which reading ends, and at which the keys are in order.
const READ: f64 = 0.1;
const SORTED: f64 = 0.15;

/// Since when the bar has moved at its present pace, and where it stood then.
#[derive(Clone, Copy)]
struct Origin(Instant, f64);

impl Origin {
    /// The time from `share` to the end, once enough is done to tell.
    fn time_left(self, share: f64) -> Option<Duration> {
        let done = share - self.1;
        (done >= 0.01).then(|| self.0.elapsed().mul_f64((1.0 - share).max(0.0) / done))
    }
}

fn in_words(left: Duration) -> String {
    match left.as_secs() + 1 {
        seconds @ ..100 => format!(", about {seconds} s left"),
        seconds => format!(", about {} min left", (seconds + 30) / 60),
    }
}

/// The bar, which is erased when this is dropped.
pub(crate) struct Progress {
    bar: ProgressBar,
    origin: Arc<Mutex<Origin>>,
    /// The thread that draws it, and the channel whose closing stops that thread.
    painter: Option<(JoinHandle<()>, Sender<()>)>,
}

impl Progress {
    pub(crate) fn new() -> Self {
        let origin = Arc::new(Mutex::new(Origin(Instant::now(), 0.0)));
        let shared = origin.clone();
        let left = move |state: &ProgressState, out: &mut dyn Write| {
            let origin = *shared.lock().unwrap_or_else(PoisonError::into_inner);
            let left = origin.time_left(state.fraction().into());
            let _ = out.write_str(&left.map(in_words).unwrap_or_default());
        };
        let style = ProgressStyle::with_template("{spinner} {msg:20} [{bar:25}] {elapsed}{left}");
        let style = style.expect("the template is valid").with_key("left", left);
        let bar = ProgressBar::with_draw_target(Some(LENGTH as u64), ProgressDrawTarget::hidden());
        let bar = bar.with_style(style.progress_chars("=> ").tick_chars(r"-\|/ "));
        Self { bar: bar.with_message("reading the keys"), origin, painter: None }
    }

    /// A function that notes how much of the input is read, from 0 to 1.
    pub(crate) fn reading(&self) -> impl Fn(f64) + Send + Sync + use<> {
        let bar = self.bar.clone();
        move |share| bar.set_position((share * READ * LENGTH) as u64)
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

    /// `options` whose build moves the bar. Each report ends a step that has freed memory, so that is
    /// also when the allocator gives it back.
    pub(crate) fn following(&self, options: BuildOptions) -> BuildOptions {
        let (bar, origin) = (self.bar.clone(), self.origin.clone());
        let options = options.progress(move |stage| {
            // How long reading took says little about the rest: the input may have been a slow pipe.
            if let Stage::SortingKeys | Stage::SortingNodes = stage {
                let share = if stage == Stage::SortingKeys { READ } else { SORTED };
                *origin.lock().unwrap_or_else(PoisonError::into_inner) =
                    Origin(Instant::now(), share);
                bar.set_position((share * LENGTH) as u64);
            }
            bar.set_message(stage.to_string());
            system::return_free_pages();
        });
        let bar = self.bar.clone();
        options.progress_share(move |share| {
            bar.set_position(((SORTED + share * (1.0 - SORTED)) * LENGTH) as u64);
            system::return_free_pages();
        })
    }

    /// A function that runs another, which prints, with the bar out of the way.
    pub(crate) fn aside(&self) -> impl Fn(&dyn Fn()) + Send + Sync + use<> {
        let bar = self.bar.clone();
        move |print| bar.suspend(print)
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_time_left_goes_by_the_pace_since_the_origin() {
        let origin = Origin(Instant::now() - Duration::from_secs(3000), 0.2);
        assert_eq!(origin.time_left(0.2), None);
        assert_eq!(origin.time_left(0.8).map(in_words).unwrap(), ", about 17 min left");
        assert_eq!(in_words(Duration::from_millis(4200)), ", about 5 s left");
    }
}

//! One planner for every query that is more than a plain pattern.
//!
//! A query becomes a tree of tasks, each of which picks its keys from those that it is given. A leaf
//! has an automaton, and perhaps a [filter](super::filter) of strings that the index can find. It asks
//! the index if that is less work than testing the keys that it was given. Since the cheapest task of
//! several goes first, the later ones mostly get few keys, and test those.

use std::sync::Arc;

use super::filter::Filter;
use super::plan::{Reason, Step, Subject};
use super::state::Search;
use crate::Query;
use crate::pattern::{Pattern, Strings};
use crate::query::Term;
use crate::spans::Spans;
use crate::store::Store;

/// A search with a limit starts on this share of the keys, and takes [`GROWTH`] times as many until it
/// has enough. What the index has answered is kept, so this at most about doubles the work.
const FIRST_SHARE: usize = 1024;
const GROWTH: usize = 4;
/// An automaton that is tied to the start, and soon has a verdict, sees about this share of the nodes.
const PRUNED_SHARE: usize = 200;

enum Task<'a> {
    /// The filter finds exactly its keys.
    Strings(Arc<Strings>, Option<Filter<'a>>),
    /// The filter may find too many.
    Pattern(&'a Pattern, Option<Filter<'a>>),
    All(Vec<Task<'a>>),
    Any(Vec<Task<'a>>),
    Not(Box<Task<'a>>),
}

/// When a task takes its turn among several: the sooner, the fewer keys it is likely to leave.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Turn {
    /// By what the index costs.
    Filtered(usize),
    Unfiltered,
    /// It leaves most keys.
    Negated,
}

impl Search<'_> {
    /// At least the first `limit` keys that match.
    pub(super) fn keys_by_tasks(&self, query: &Query, limit: Option<usize>) -> Spans {
        let (task, len) = (self.task(query), self.set.len());
        let (mut found, mut done) = (Spans::default(), 0);
        while done < len && !found.has_reached(limit) {
            let wave =
                if limit.is_some() { (len / FIRST_SHARE + 1).max(GROWTH * done) } else { len };
            let wave = done..len.min(done + wave);
            done = wave.end;
            self.run(&task, wave.into()).ranges().for_each(|ids| found.push(ids));
        }
        found
    }

    fn task<'a>(&'a self, query: &'a Query) -> Task<'a> {
        let each = |queries: &'a [Query]| Vec::from_iter(queries.iter().map(|it| self.task(it)));
        match &query.0 {
            Term::Plain(plain) => {
                let strings = Arc::new(Strings::new(vec![plain.clone()]));
                Task::Strings(strings, self.filter_of_any(vec![plain]))
            }
            Term::Strings(strings) => {
                let filter = self.filter_of_any(strings.members().iter().collect());
                Task::Strings(strings.clone(), filter)
            }
            Term::Pattern(pattern) if self.prunes(pattern) && self.forced.is_none() => {
                Task::Pattern(pattern, None)
            }
            Term::Pattern(pattern) => Task::Pattern(pattern, self.filter(pattern.need())),
            Term::All(queries) => {
                let mut tasks = each(queries);
                tasks.sort_by_cached_key(Task::turn);
                Task::All(tasks)
            }
            Term::Any(queries) => Task::Any(each(queries)),
            Term::Not(query) => Task::Not(Box::new(self.task(query))),
        }
    }

    fn prunes(&self, pattern: &Pattern) -> bool {
        pattern.prunes() && matches!(self.set.store(), Store::Dictionary(_))
    }

    /// Those of `keys` that pass `task`.
    fn run(&self, task: &Task, keys: Spans) -> Spans {
        match task {
            _ if keys.len() == 0 => keys,
            Task::Strings(strings, filter) => self.run_strings(strings, filter.as_ref(), keys),
            Task::Pattern(pattern, filter) => self.run_pattern(pattern, filter.as_ref(), keys),
            Task::All(tasks) => tasks.iter().fold(keys, |keys, task| self.run(task, keys)),
            Task::Any(tasks) => tasks.iter().fold(Spans::default(), |found, task| {
                found.or(&self.run(task, keys.without(&found)))
            }),
            Task::Not(task) => {
                let others = keys.without(&self.run(task, keys.clone()));
                self.note(|| Step::Invert { keys: keys.len(), taken: others.len() });
                others
            }
        }
    }

    fn run_strings(&self, strings: &Strings, filter: Option<&Filter>, keys: Spans) -> Spans {
        let members = strings.members();
        let testing = self.costs().of_testing_for(members.iter(), strings.is_compiled(), &keys);
        if let Some(filter) = filter.filter(|filter| self.prefers(filter, testing)) {
            return self.narrow(filter, keys);
        }
        let pattern = if let [only] = members { Some(&only.pattern[..]) } else { None };
        let subject = || Subject::new(pattern, strings);
        self.note(|| Step::Test { subject: subject(), keys: keys.len(), reason: Reason::Cheaper });
        self.scan(&keys, self.costs().of_testing(&keys), || strings.automaton())
    }

    fn run_pattern(&self, pattern: &Pattern, filter: Option<&Filter>, keys: Spans) -> Spans {
        let (keys, reason) = match filter {
            Some(filter) if self.is_worth_narrowing(filter, &keys) => {
                (self.narrow(filter, keys), Reason::Narrowed)
            }
            Some(_) => (keys, Reason::Cheaper),
            None if self.prunes(pattern) => (keys, Reason::Prunes),
            None => (keys, Reason::NoString),
        };
        let subject = || Subject::new(pattern.only_text(), pattern);
        self.note(|| Step::Test { subject: subject(), keys: keys.len(), reason });
        let share = if self.prunes(pattern) { PRUNED_SHARE } else { 1 };
        self.scan(&keys, self.costs().of_testing(&keys) / share, || pattern.automaton())
    }
}

impl Task<'_> {
    fn turn(&self) -> Turn {
        match self {
            Self::Pattern(pattern, _) if pattern.prunes() => Turn::Filtered(0),
            Self::Strings(_, filter) | Self::Pattern(_, filter) => {
                filter.as_ref().map_or(Turn::Unfiltered, |filter| Turn::Filtered(filter.cost()))
            }
            Self::All(tasks) => tasks.first().map_or(Turn::Filtered(0), Self::turn),
            Self::Any(tasks) => {
                tasks.iter().map(Self::turn).fold(Turn::Filtered(0), |all, turn| {
                    match (all, turn) {
                        (Turn::Filtered(all), Turn::Filtered(cost)) => Turn::Filtered(all + cost),
                        _ => all.max(turn),
                    }
                })
            }
            Self::Not(_) => Turn::Negated,
        }
    }
}

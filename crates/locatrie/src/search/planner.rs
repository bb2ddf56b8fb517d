//! One planner for every query that is more than a plain pattern.
//!
//! A query becomes a tree of steps, each of which picks its keys from those that it is given. A leaf
//! has an automaton, and a [filter](super::filter) of strings that the index can find. It asks the
//! index if that is less work than testing the keys that it was given. Since the cheapest step of
//! several goes first, the later ones mostly get few keys, and test those.

use std::sync::Arc;

use super::Search;
use super::costs::Route;
use super::filter::Filter;
use crate::Query;
use crate::matches::Spans;
use crate::pattern::{Pattern, Strings};
use crate::query::Term;
use crate::store::Store;

/// A search with a limit starts on this share of the keys, and takes [`GROWTH`] times as many until it
/// has enough. What the index has answered is kept, so this at most about doubles the work.
const FIRST_SHARE: usize = 1024;
const GROWTH: usize = 4;
/// An automaton that is tied to the start, and soon has a verdict, sees about this share of the nodes.
const PRUNED_SHARE: usize = 200;

enum Step<'q> {
    Test(Test<'q>, Filter<'q>),
    All(Vec<Step<'q>>),
    Any(Vec<Step<'q>>),
    Not(Box<Step<'q>>),
}

enum Test<'q> {
    /// Its filter finds exactly its keys.
    Strings(Arc<Strings>),
    /// Its filter may find too many.
    Pattern(&'q Pattern),
}

impl Search<'_> {
    /// At least the first `limit` keys that match.
    pub(super) fn keys_by_plan(&self, query: &Query, limit: usize) -> Spans {
        let (plan, len) = (self.plan(query), self.set.len());
        let (mut found, mut done) = (Spans::default(), 0);
        while done < len && found.len() < limit {
            let wave = if limit < len { (len / FIRST_SHARE + 1).max(GROWTH * done) } else { len };
            let wave = done..len.min(done + wave);
            done = wave.end;
            self.run(&plan, wave.into()).ranges().for_each(|ids| found.push(ids));
        }
        found
    }

    fn plan<'q>(&self, query: &'q Query) -> Step<'q> {
        let plan_each = |queries: &'q [Query]| Vec::from_iter(queries.iter().map(|q| self.plan(q)));
        match &query.0 {
            Term::Plain(plain) => {
                let strings = Arc::new(Strings::new(vec![plain.clone()]));
                Step::Test(Test::Strings(strings), self.filter_of_any(vec![plain]))
            }
            Term::Strings(strings) => {
                let filter = self.filter_of_any(strings.members().iter().collect());
                Step::Test(Test::Strings(strings.clone()), filter)
            }
            Term::Pattern(pattern) if self.prunes(pattern) && self.forced.is_none() => {
                Step::Test(Test::Pattern(pattern), Filter::NONE)
            }
            Term::Pattern(pattern) => {
                Step::Test(Test::Pattern(pattern), self.filter(pattern.need()))
            }
            Term::All(queries) => {
                let mut steps = plan_each(queries);
                steps.sort_by_cached_key(Step::cost);
                Step::All(steps)
            }
            Term::Any(queries) => Step::Any(plan_each(queries)),
            Term::Not(query) => Step::Not(Box::new(self.plan(query))),
        }
    }

    fn prunes(&self, pattern: &Pattern) -> bool {
        pattern.prunes() && matches!(self.set.store(), Store::Dictionary(_))
    }

    /// Those of `keys` that pass `step`.
    fn run(&self, step: &Step, keys: Spans) -> Spans {
        match step {
            _ if keys.len() == 0 => keys,
            Step::Test(test, filter) => self.run_test(test, filter, keys),
            Step::All(steps) => steps.iter().fold(keys, |keys, step| self.run(step, keys)),
            Step::Any(steps) => steps.iter().fold(Spans::default(), |found, step| {
                found.or(&self.run(step, keys.without(&found)))
            }),
            Step::Not(step) => {
                let others = keys.without(&self.run(step, keys.clone()));
                self.note(|| {
                    format!("take the other {} of those {} keys", others.len(), keys.len())
                });
                others
            }
        }
    }

    fn run_test(&self, test: &Test, filter: &Filter, mut keys: Spans) -> Spans {
        let uses_index = match test {
            Test::Strings(strings) => {
                let members = strings.members().iter();
                self.prefers(
                    filter,
                    self.costs().of_testing_for(members, strings.is_compiled(), &keys),
                )
            }
            Test::Pattern(_) => self.is_worth_narrowing(filter, &keys),
        };
        if uses_index {
            keys = self.narrow(filter, keys);
        }
        let reason = match filter.cost() {
            _ if uses_index => "",
            usize::MAX if matches!(test, Test::Pattern(pattern) if self.prunes(pattern)) => {
                ", and leave a branch once it cannot match"
            }
            usize::MAX if matches!(test, Test::Pattern(_)) => ", as no string is in every match",
            _ => ", which is less work than asking the index",
        };
        let note = |what: &dyn std::fmt::Display| {
            let keys = format!("{} key{}", keys.len(), if keys.len() == 1 { "" } else { "s" });
            self.note(|| format!("test {keys} for {what}, each shared prefix once{reason}"));
        };
        let cost = self.costs().of_testing(&keys);
        match test {
            Test::Strings(_) if uses_index => keys,
            Test::Strings(strings) => {
                note(strings);
                self.scan(&keys, cost, || strings.automaton())
            }
            Test::Pattern(pattern) => {
                note(pattern);
                let cost = if self.prunes(pattern) { cost / PRUNED_SHARE } else { cost };
                self.scan(&keys, cost, || pattern.automaton())
            }
        }
    }

    /// Whether to apply `filter` before `keys` are tested. It is taken to rule half of them out.
    pub(super) fn is_worth_narrowing(&self, filter: &Filter, keys: &Spans) -> bool {
        self.prefers(filter, self.costs().of_testing(keys) / 2)
    }

    fn prefers(&self, filter: &Filter, other_cost: usize) -> bool {
        match self.forced {
            Some(route) => route != Route::Scan && filter.cost() < usize::MAX,
            None => filter.cost() <= other_cost,
        }
    }
}

impl Step<'_> {
    /// What it costs if it goes first, which also says how many keys it may leave.
    fn cost(&self) -> usize {
        match self {
            Self::Test(Test::Pattern(pattern), _) if pattern.prunes() => 0,
            Self::Test(_, filter) => filter.cost().min(usize::MAX - 1),
            Self::All(steps) => steps.first().map_or(0, Self::cost),
            Self::Any(steps) => steps.iter().map(Self::cost).fold(0, usize::saturating_add),
            Self::Not(_) => usize::MAX,
        }
    }
}

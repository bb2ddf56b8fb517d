//! The other direction: the keys that answer a text.
//!
//! Every relation is a [`walk`] from the root, at one start of the text or at each that the [`borders`]
//! allow. Nothing is built beforehand. Two aids are made as the texts come, once they pay: a cache of
//! [`steps`], and a [`gate`] that rules out most starts. Edits and case are a guide of the walk, in [`near`].

mod answer;
mod borders;
mod case;
mod gate;
mod hits;
mod near;
mod options;
mod question;
mod steps;
mod walk;

use std::convert::Infallible;
use std::fmt;
use std::ops::ControlFlow;
use std::sync::Arc;

pub use self::answer::Answer;
pub use self::options::{LookupOptions, Relation};
use self::question::{Question, Scratch};
use crate::{KeySet, parallel};

/// A thread takes texts of about so many bytes at a time, and fewer are not worth threads.
const SHARE_BYTES: usize = 1 << 14;
/// In a fuzzy lookup a text takes at least as long as so many bytes do in any other.
const FUZZY_BYTES: usize = 1 << 11;

/// Answers texts with the keys of a set: which key equals this text, which begin it, end it or occur in
/// it, and which are near it. It comes from [`LookupOptions::build`].
///
/// It is ready at once, and gets quicker as it is used, since it caches the paths that its texts take.
/// So keep it for all texts, and give each thread a clone. Clones share all but that cache.
///
/// No text takes more steps than its length times that of the longest key, beside its answers. Only keys
/// and texts that repeat themselves, as `aaaa…` does, come near that.
///
/// ```
/// use locatrie::{KeyMap, LookupOptions, Relation};
///
/// let places = KeyMap::from_iter([("New York", "city"), ("York", "town"), ("Ork", "planet")]);
/// let mut inside = LookupOptions::new().relation(Relation::Inside).build(&places)?;
/// let found = inside.answers("from New York");
/// assert_eq!((found[0].key(), found[0].span(), found.len()), (&b"New York"[..], 5..13, 2));
/// assert!(places.values(found[1].id()).eq([b"town"]));
///
/// let typos = LookupOptions::new().relation(Relation::Fuzzy(1)).swaps(true).build(&places)?;
/// let meant = typos.answers_batch(&["Yrok", "Leeds"]);
/// assert_eq!((meant[0][0].key(), meant[0][0].distance(), meant[1].len()), (&b"York"[..], 1, 0));
/// # Ok::<(), locatrie::PatternError>(())
/// ```
pub struct Lookup {
    question: Arc<Question>,
    scratch: Scratch,
}

impl Lookup {
    fn new<'a>(options: LookupOptions, sets: impl IntoIterator<Item = &'a KeySet>) -> Self {
        Self { question: Arc::new(Question::new(options, sets)), scratch: Scratch::default() }
    }

    /// The answers of `text`, in the order that its [`Relation`] gives.
    pub fn answers<'t>(&mut self, text: &'t (impl AsRef<[u8]> + ?Sized)) -> Vec<Answer<'t>> {
        let mut answers = Vec::new();
        let ControlFlow::Continue(()) = self.try_for_each(text, |answer| {
            answers.push(answer);
            ControlFlow::<Infallible>::Continue(())
        });
        answers
    }

    /// Whether `text` has an answer. It stops at the first.
    pub fn has_answer(&mut self, text: impl AsRef<[u8]>) -> bool {
        self.question.has_answer(&mut self.scratch, text.as_ref())
    }

    /// Shows `visit` the [`answers`](Self::answers) as they are found, until it breaks. A text of any
    /// length so takes no more memory than the answers at one of its places.
    pub fn try_for_each<'t, B>(
        &mut self,
        text: &'t (impl AsRef<[u8]> + ?Sized),
        visit: impl FnMut(Answer<'t>) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        self.question.answer(&mut self.scratch, text.as_ref(), visit)
    }

    /// The [`answers`](Self::answers) of each text, found on all threads.
    pub fn answers_batch<'t>(&self, texts: &'t [impl AsRef<[u8]> + Sync]) -> Vec<Vec<Answer<'t>>> {
        self.map(texts, |lookup, text| lookup.answers(text))
    }

    /// Whether each text [has an answer](Self::has_answer), found on all threads.
    pub fn has_answer_batch(&self, texts: &[impl AsRef<[u8]> + Sync]) -> Vec<bool> {
        self.map(texts, |lookup, text| lookup.has_answer(text))
    }

    /// The bytes of the tables that it has made so far, beside its sets. Its cache has at most 3 MB.
    /// [`Relation::SuffixesOf`] and [`Relation::Inside`] add a filter of up to a byte for each key and at
    /// most 17 MB, which clones share, and the latter a bit for each key.
    pub fn memory_usage(&self) -> usize {
        self.question.bytes_with(&self.scratch)
    }

    fn map<'t, T: AsRef<[u8]> + Sync, R: Send>(
        &self,
        texts: &'t [T],
        work: impl Fn(&mut Self, &'t T) -> R + Sync,
    ) -> Vec<R> {
        let is_fuzzy = matches!(self.question.options.relation, Relation::Fuzzy(1..));
        let cost = |text: &T| text.as_ref().len() + if is_fuzzy { FUZZY_BYTES } else { 1 };
        let share_count = texts.iter().map(cost).sum::<usize>() / SHARE_BYTES + 1;
        let shares = Vec::from_iter(texts.chunks(texts.len().div_ceil(share_count).max(1)));
        let done = parallel::take_shares(&shares, |taken| {
            let mut lookup = self.clone();
            Vec::from_iter(taken.map(|(place, &texts)| {
                (place, Vec::from_iter(texts.iter().map(|text| work(&mut lookup, text))))
            }))
        });
        done.into_iter().flatten().collect()
    }
}

/// A clone begins with an empty cache.
impl Clone for Lookup {
    fn clone(&self) -> Self {
        Self { question: self.question.clone(), scratch: Scratch::default() }
    }
}

impl fmt::Debug for Lookup {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Lookup").field("options", &self.question.options).finish_non_exhaustive()
    }
}

//! Ruling tokens out by their codes alone.
//!
//! A match ends in one of a few known strings, whose last seven bytes give seven classes. A token
//! *needs* class i if it begins with the last i bytes of a match, and *offers* it if it may end with
//! the bytes before those. Most tokens need nothing, and are ruled out by a table of a byte a token,
//! which stays in the first cache. Most others need what the token before does not offer. The rest
//! hold a whole match, or have a key whose first new bytes may finish one.
//!
//! What a token needs and offers is worked out when it is first met, so a short search pays little.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU8, AtomicU32};

use crate::tokens::{Codes, MAX_TOKENS, TOKEN_LEN, TokenView};

const CLASSES: usize = 7;
/// The class that every token offers.
const ANY: u8 = 1 << CLASSES;

/// The codes that are sifted at once: three to a load, and a bit of a word for each.
pub(super) const SIFTED: usize = 63;

/// What is known of a token.
#[derive(Clone, Copy)]
pub(super) struct Traits {
    pub(super) needs: u8,
    /// The lowest class says that a match may end at the last byte that it appends.
    pub(super) offers: u8,
    /// If its one spot is a match whatever came before: its labels up to there.
    pub(super) only_match: Option<usize>,
    /// If its one spot needs the bytes before it: how far it drops, and its own bytes.
    pub(super) only_spot: Option<(usize, usize)>,
}

/// A place in a token where a match may end.
pub(super) struct Spot<'a> {
    /// The token's labels up to here.
    pub(super) nodes: usize,
    /// How far it has dropped into the path that it found, and what it has put on the rest.
    pub(super) dropped: usize,
    pub(super) own: &'a [u8],
}

pub(super) type Test<'a> = Box<dyn Fn(&[u8]) -> bool + Send + Sync + 'a>;

pub(super) struct Sieve<'a> {
    pub(super) is_match: Test<'a>,
    /// Whether matches end where keys do, or at any label.
    pub(super) at_end: bool,
    /// For each byte, bit i says that it may stand i places before the last byte of a match.
    classes: [u8; 256],
    /// For each code, 1 if it is known to need nothing. Any code is an index, so none is checked.
    is_idle: Box<[AtomicU8; MAX_TOKENS]>,
    /// For each code, 0 or its traits.
    traits: Vec<AtomicU32>,
    /// The classes that every match is long enough for.
    width: usize,
}

impl<'a> Sieve<'a> {
    pub(super) fn new(
        endings: &[impl AsRef<[u8]>],
        is_match: Test<'a>,
        token_count: usize,
    ) -> Self {
        let width = endings.iter().map(|ending| ending.as_ref().len()).fold(CLASSES, usize::min);
        let mut classes = [u8::MAX << width; 256];
        for ending in endings {
            for (place, &byte) in ending.as_ref().iter().rev().take(width).enumerate() {
                classes[usize::from(byte)] |= 1 << place;
            }
        }
        let is_idle = Box::from_iter((0..MAX_TOKENS).map(|_| AtomicU8::new(0)));
        let is_idle = is_idle.try_into().expect("it has this length");
        let traits = (0..token_count).map(|_| AtomicU32::new(0)).collect();
        Self { is_match, at_end: false, classes, is_idle, traits, width }
    }

    /// Whether `byte` may stand `place` bytes before the last byte of a match.
    #[inline(always)]
    pub(super) fn allows(&self, byte: u8, place: usize) -> bool {
        self.classes[usize::from(byte)] >> place.min(CLASSES) & 1 == 1
    }

    /// Visits the spots of a token at which its own bytes fit the classes.
    #[inline(always)]
    pub(super) fn for_each_spot(
        &self,
        tokens: TokenView,
        code: usize,
        mut visit: impl FnMut(Spot),
    ) {
        // Room for a copy after the longest path that a token can have.
        let (mut path, mut len, mut dropped, mut nodes) = ([0; 2 * TOKEN_LEN], 0, 0, 0);
        for piece in tokens.pieces(tokens.token(code)) {
            tokens.copy(piece.text, &mut path, len);
            let end = len + piece.labels.len();
            let mut try_at = |len: usize| {
                let mut last = path[..len].iter().rev().take(self.width).enumerate();
                if last.all(|(place, &byte)| self.allows(byte, place)) {
                    visit(Spot {
                        nodes: nodes + piece.labels.len() + len - end,
                        dropped,
                        own: &path[..len],
                    });
                }
            };
            if !self.at_end {
                let ends = piece.labels.iter().zip(len + 1..);
                ends.filter(|&(&label, _)| self.allows(label, 0)).for_each(|(_, len)| try_at(len));
            } else if piece.drop.is_some() {
                try_at(end);
            }
            let drop = piece.drop.unwrap_or(0);
            (len, dropped) = (end.saturating_sub(drop), dropped + drop.saturating_sub(end));
            nodes += piece.labels.len();
        }
    }

    /// Works out and remembers a token's traits.
    #[cold]
    #[inline(never)]
    fn meet(&self, tokens: TokenView, code: usize) -> u32 {
        let (token, mut needs, mut only, mut drop) = (tokens.token(code), 0, 0, 0);
        let may_be_last = |seen, &byte: &u8| seen | self.classes[usize::from(byte)];
        if self.at_end || tokens.text_around(token).iter().fold(0, may_be_last) & 1 == 1 {
            self.for_each_spot(tokens, code, |Spot { nodes, dropped, own }| {
                only = if needs == 0 && (self.is_match)(own) { nodes as u8 + 1 } else { 0 };
                let is_simple = needs == 0 && only == 0 && own.len() < self.width;
                drop = if is_simple { u8::try_from(dropped + 1).unwrap_or(0) } else { 0 };
                if drop > 0 {
                    only = own.len() as u8;
                }
                needs |= if dropped > 0 || own.len() >= self.width { ANY } else { 1 << own.len() };
            });
        }
        let last = tokens.appended(token).iter().rev().take(CLASSES).enumerate();
        let offers = last.fold(u8::MAX, |offers, (back, &byte)| {
            offers & (self.classes[usize::from(byte)] >> back | !(u8::MAX >> back))
        });
        let traits = u32::from_le_bytes([needs, offers, only, drop]);
        self.traits[code].store(traits, Relaxed);
        self.is_idle[code].store(u8::from(needs == 0), Relaxed);
        traits
    }

    #[inline(always)]
    pub(super) fn traits(&self, tokens: TokenView, code: usize) -> Traits {
        let [needs, offers, only, drop] = match self.traits[code].load(Relaxed) {
            0 => self.meet(tokens, code).to_le_bytes(),
            known => known.to_le_bytes(),
        };
        // Only one of the last two can be there, so they share a byte.
        let (only, drop) = (usize::from(only), usize::from(drop));
        let only_match = only.checked_sub(1).filter(|_| drop == 0);
        Traits { needs, offers, only_match, only_spot: drop.checked_sub(1).zip(Some(only)) }
    }

    /// A one for each of the next [`SIFTED`] codes, or fewer, that may need something. The first
    /// code has the highest bit. The loop has no store, and no branch on the data.
    #[inline(always)]
    pub(super) fn sift(&self, codes: Codes, count: usize) -> u64 {
        let (is_idle, mut idle) = (&*self.is_idle, 0);
        let is_idle = |code: usize| u64::from(is_idle[code % MAX_TOKENS].load(Relaxed));
        let triples = count.div_ceil(3);
        for triple in 0..triples {
            let [a, b, c] = codes.three_at(3 * triple);
            idle = 8 * idle + 4 * is_idle(a) + 2 * is_idle(b) + is_idle(c);
        }
        !idle << (64 - 3 * triples) & !(u64::MAX >> count)
    }
}

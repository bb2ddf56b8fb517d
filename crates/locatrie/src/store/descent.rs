//! From bytes to key ids: walking down from the root, in the XBWT and the shape together.

use std::ops::Range;

use locatrie_bits::Cpu;
use locatrie_locate::{Locate, Xbwt};

use super::XbwtStore;
use super::shape::Stop;
use crate::index::any_kind;

/// The node that some bytes lead to from the root.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Descent<'a> {
    store: XbwtStore<'a>,
    colex: usize,
    /// The first stop at or below the node, and the edges down to it.
    stop: Stop,
    edges_left: usize,
}

impl<'a> Descent<'a> {
    pub(crate) fn root(store: XbwtStore<'a>) -> Self {
        Self { store, colex: 0, stop: Stop::default(), edges_left: 0 }
    }

    /// The node that `bytes` lead to from this one. If there is none, the error is the number of
    /// keys that sort before the whole string.
    pub(crate) fn follow(self, bytes: &[u8]) -> Result<Self, usize> {
        any_kind!(self.store.index, index => {
            bytes.iter().try_fold(self, |descent, &byte| descent.step(index.xbwt(), byte))
        })
    }

    fn step(self, xbwt: &impl Xbwt<Symbol = u8>, byte: u8) -> Result<Self, usize> {
        let (shape, child) = (self.store.shape, xbwt.child(self.colex, byte));
        let on_path = self.edges_left > 0;
        if on_path && let Some(colex) = child {
            return Ok(Self { colex, edges_left: self.edges_left - 1, ..self });
        }
        let smaller = xbwt
            .child_rank(self.colex, byte)
            .unwrap_or_else(|| xbwt.labels(self.colex).take_while(|&label| label < byte).count());
        Cpu::dispatch(
            #[inline(always)]
            |cpu| {
                let mut stop = if on_path { self.stop } else { self.stop.first_child() };
                for _ in 0..smaller {
                    stop = shape.after(cpu, stop);
                }
                match child {
                    Some(colex) => Ok(Self {
                        colex,
                        stop,
                        edges_left: shape.edges_into(cpu, stop.index) - 1,
                        ..self
                    }),
                    None => Err(shape.keys_before(cpu, stop.index)),
                }
            },
        )
    }

    /// The first label of a child from `least` on.
    #[cfg(feature = "patterns")]
    pub(crate) fn label_from(self, least: u8) -> Option<u8> {
        any_kind!(self.store.index, index => {
            index.xbwt().labels(self.colex).find(|&label| label >= least)
        })
    }

    /// The id of the key that ends here, if one does.
    pub(crate) fn key_id(self) -> Option<usize> {
        self.store.shape.key_at(Cpu::current(), self.stop.index).filter(|_| self.edges_left == 0)
    }

    /// The ids of the keys that end here or below.
    pub(crate) fn key_ids(self) -> Range<usize> {
        self.store.shape.keys_below(Cpu::current(), self.stop)
    }
}

//! Building a set.
//!
//! Either builder ends with the distinct keys as one sorted, front-coded stream. From its counts, the
//! [options] and the memory limit, the [plan] says how to index it, and the [executor](execute) does
//! so. Every plan gives the same bytes.

mod algebra;
mod beside;
mod error;
mod execute;
mod options;
mod plan;
mod rebuild;
mod sort;
mod sorted;
mod streams;
mod unsorted;
mod verify;
mod watch;

pub use self::error::BuildError;
pub(crate) use self::error::InFile;
pub use self::options::BuildOptions;
pub use self::sorted::KeySetBuilder;
pub use self::unsorted::UnsortedBuilder;
pub use self::watch::Stage;

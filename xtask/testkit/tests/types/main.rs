//! What holds for the public types of all the libraries.

mod serde;
mod threads;

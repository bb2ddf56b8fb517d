//! Parentheses against a plain array of excesses, and trees against a pointer tree.

mod files;
mod parentheses;
mod shapes;
mod tree;

//! Whether a pattern's case matters, which smart case leaves to the pattern itself.

use regex_syntax::ast::{self, Ast, ClassSetItem};

use super::options::{Case, QueryOptions, Syntax};

impl QueryOptions {
    pub(crate) fn ignores_case_of(self, text: &[u8]) -> bool {
        match self.case {
            Case::Sensitive => false,
            Case::Ignore => true,
            Case::Smart if self.syntax == Syntax::Regex => is_in_small_letters(text),
            Case::Smart => !String::from_utf8_lossy(text).chars().any(char::is_uppercase),
        }
    }
}

/// Whether a regular expression has literal characters, and none of them is a capital.
fn is_in_small_letters(text: &[u8]) -> bool {
    struct Literals(Vec<char>);

    impl ast::Visitor for Literals {
        type Output = Vec<char>;
        type Err = ();

        fn finish(self) -> Result<Vec<char>, ()> {
            Ok(self.0)
        }

        fn visit_pre(&mut self, ast: &Ast) -> Result<(), ()> {
            if let Ast::Literal(literal) = ast {
                self.0.push(literal.c);
            }
            Ok(())
        }

        fn visit_class_set_item_pre(&mut self, item: &ClassSetItem) -> Result<(), ()> {
            match item {
                ClassSetItem::Literal(literal) => self.0.push(literal.c),
                ClassSetItem::Range(range) => self.0.extend([range.start.c, range.end.c]),
                _ => {}
            }
            Ok(())
        }
    }

    let ast = ast::parse::Parser::new().parse(&String::from_utf8_lossy(text));
    let literals = ast.ok().and_then(|ast| ast::visit(&ast, Literals(Vec::new())).ok());
    literals.is_some_and(|all| !all.is_empty() && !all.into_iter().any(char::is_uppercase))
}

//! Whether a pattern's case matters, which smart case leaves to the pattern itself.

use regex_syntax::ast::{self, Ast, ClassAsciiKind, ClassSetItem, ClassUnicodeKind};

use super::options::{Case, QueryOptions, Syntax};

impl QueryOptions {
    pub(crate) fn ignores_case_of(self, text: &[u8]) -> bool {
        let has_capital = || String::from_utf8_lossy(text).chars().any(char::is_uppercase);
        match (self.case, self.syntax) {
            (Case::Sensitive, _) => false,
            (Case::Ignore, _) => true,
            (Case::Smart, Syntax::Regex) => is_in_small_letters(text),
            (Case::Smart, Syntax::Glob) => !has_capital() && !super::glob::names_a_case(text),
            (Case::Smart, _) => !has_capital(),
        }
    }
}

/// Whether a regular expression has literal characters, and neither a capital among them nor a set
/// that names a case.
fn is_in_small_letters(text: &[u8]) -> bool {
    let ast = ast::parse::Parser::new().parse(&String::from_utf8_lossy(text));
    ast.is_ok_and(|ast| ast::visit(&ast, Literals { has_any: false }) == Ok(true))
}

struct Literals {
    has_any: bool,
}

/// What ends the visit.
#[derive(PartialEq)]
struct CaseMatters;

impl Literals {
    fn meet(&mut self, literal: &ast::Literal) -> Result<(), CaseMatters> {
        self.has_any = true;
        if literal.c.is_uppercase() { Err(CaseMatters) } else { Ok(()) }
    }
}

fn meet_property(class: &ast::ClassUnicode) -> Result<(), CaseMatters> {
    let names: Vec<&str> = match &class.kind {
        ClassUnicodeKind::OneLetter(_) => vec![],
        ClassUnicodeKind::Named(name) => vec![name],
        ClassUnicodeKind::NamedValue { name, value, .. } => vec![name, value],
    };
    let names_a_case = names.into_iter().map(str::to_ascii_lowercase).any(|name| {
        matches!(&*name, "lu" | "ll" | "lt")
            || ["upper", "lower", "title"].iter().any(|case| name.contains(case))
    });
    if names_a_case { Err(CaseMatters) } else { Ok(()) }
}

impl ast::Visitor for Literals {
    type Output = bool;
    type Err = CaseMatters;

    fn finish(self) -> Result<bool, CaseMatters> {
        Ok(self.has_any)
    }

    fn visit_pre(&mut self, ast: &Ast) -> Result<(), CaseMatters> {
        match ast {
            Ast::Literal(literal) => self.meet(literal),
            Ast::ClassUnicode(class) => meet_property(class),
            _ => Ok(()),
        }
    }

    fn visit_class_set_item_pre(&mut self, item: &ClassSetItem) -> Result<(), CaseMatters> {
        match item {
            ClassSetItem::Literal(literal) => self.meet(literal),
            ClassSetItem::Range(range) => self.meet(&range.start).and(self.meet(&range.end)),
            ClassSetItem::Unicode(class) => meet_property(class),
            ClassSetItem::Ascii(class)
                if matches!(class.kind, ClassAsciiKind::Upper | ClassAsciiKind::Lower) =>
            {
                Err(CaseMatters)
            }
            _ => Ok(()),
        }
    }
}

//! Reading a regular expression, and folding the accents out of it.
//!
//! That is done on its syntax tree, before case is ignored and before sets are negated or joined, so
//! that `[^é]` refuses `e` and no character's meaning depends on what else the expression has.

use regex_syntax::ast::{self, Ast, ClassSet, ClassSetItem, Flag, Span};
use regex_syntax::hir::Hir;
use regex_syntax::hir::translate::TranslatorBuilder;

use super::error::PatternError;
use super::fold::{bare_forms, only_character, without_accents};
use super::options::QueryOptions;

pub(super) fn to_hir(text: &[u8], options: QueryOptions) -> Result<Hir, PatternError> {
    let expression = str::from_utf8(text).map_err(|error| {
        let fault = r"a byte that is not UTF-8, to be written as in (?-u:\xFF), is";
        PatternError::at(text, error.valid_up_to(), fault)
    })?;
    let parsed = ast::parse::Parser::new().parse(expression);
    let mut ast = parsed.map_err(|it| PatternError::at(text, it.span().start.offset, it.kind()))?;
    if options.ignores_accents {
        fold(&mut ast, &mut true);
    }
    let mut translator = TranslatorBuilder::new()
        .utf8(false)
        .case_insensitive(options.ignores_case_of(text))
        .build();
    let translated = translator.translate(expression, &ast);
    translated.map_err(|it| PatternError::at(text, it.span().start.offset, it.kind()))
}

/// The parser bounds the depth of an expression, and so this recursion. A flag holds to the end of
/// its group.
fn fold(ast: &mut Ast, is_unicode: &mut bool) {
    let span = *ast.span();
    if let Some(character) = character_of(ast, *is_unicode) {
        *ast = spelled(&without_accents(&character.to_string()), span);
        return;
    }
    match ast {
        Ast::Flags(set) => *is_unicode = set.flags.flag_state(Flag::Unicode).unwrap_or(*is_unicode),
        Ast::Group(group) => {
            let inner = group.flags().and_then(|flags| flags.flag_state(Flag::Unicode));
            fold(&mut group.ast, &mut inner.unwrap_or(*is_unicode));
        }
        Ast::Repetition(repetition) => fold(&mut repetition.ast, is_unicode),
        Ast::Alternation(either) => either.asts.iter_mut().for_each(|ast| fold(ast, is_unicode)),
        Ast::Concat(sequence) => {
            // Neighbouring characters are folded together, since one may join the one before.
            let mut run = String::new();
            for mut ast in std::mem::take(&mut sequence.asts) {
                if let Some(character) = character_of(&ast, *is_unicode) {
                    run.push(character);
                } else {
                    fold(&mut ast, is_unicode);
                    let before = spelled(&without_accents(&std::mem::take(&mut run)), span);
                    sequence.asts.extend([before, ast]);
                }
            }
            sequence.asts.push(spelled(&without_accents(&run), span));
        }
        Ast::ClassBracketed(class) if *is_unicode => {
            let mut longer = Vec::new();
            widen(&mut class.kind, &mut longer);
            if !class.negated && !longer.is_empty() {
                let mut asts = Vec::from_iter(longer.into_iter().map(|it| spelled(it, span)));
                asts.push(std::mem::replace(ast, Ast::empty(span)));
                *ast = ast::Alternation { span, asts }.into_ast();
            }
        }
        _ => {}
    }
}

/// The character that `ast` is, unless it is something else, such as the byte `(?-u:\xE9)`.
fn character_of(ast: &Ast, is_unicode: bool) -> Option<char> {
    let Ast::Literal(literal) = ast else { return None };
    (is_unicode || literal.byte().is_none()).then_some(literal.c)
}

fn literal(c: char, span: Span) -> ast::Literal {
    ast::Literal { span, kind: ast::LiteralKind::Verbatim, c }
}

fn spelled(text: &str, span: Span) -> Ast {
    let asts = text.chars().map(|character| Ast::literal(literal(character, span))).collect();
    ast::Concat { span, asts }.into_ast()
}

/// Gives each listed member of `set` its bare form. Those of several characters, which no set can
/// hold, go to `longer` where the set is a plain list.
fn widen(set: &mut ClassSet, longer: &mut Vec<&str>) {
    match set {
        ClassSet::Item(item) => widen_item(item, longer),
        ClassSet::BinaryOp(operation) => {
            widen(&mut operation.lhs, &mut Vec::new());
            widen(&mut operation.rhs, &mut Vec::new());
        }
    }
}

fn widen_item(item: &mut ClassSetItem, longer: &mut Vec<&str>) {
    let (span, members) = match item {
        ClassSetItem::Literal(literal) => (literal.span, literal.c..=literal.c),
        ClassSetItem::Range(range) => (range.span, range.start.c..=range.end.c),
        ClassSetItem::Bracketed(class) => return widen(&mut class.kind, &mut Vec::new()),
        ClassSetItem::Union(all) => {
            return all.items.iter_mut().for_each(|it| widen_item(it, longer));
        }
        _ => return,
    };
    let mut items = vec![item.clone()];
    for bare in bare_forms(members).filter(|bare| !bare.is_empty()) {
        match only_character(bare) {
            Some(letter) => items.push(ClassSetItem::Literal(literal(letter, span))),
            None => longer.push(bare),
        }
    }
    *item = ast::ClassSetUnion { span, items }.into_item();
}

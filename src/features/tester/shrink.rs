//! Shrinking: generates the cases that are one edit simpler than a given case.

use std::collections::BTreeSet;

use dashu_int::{IBig, ops::BitTest, ops::UnsignedAbs};

use super::cases::TestCase;
use super::result::CaseResult;
use crate::misconception::ast::{EditableExpr, EditableProgram, EditableStatement, TokenSpacing};
use crate::syntax::form::Instruction;
use crate::syntax::{BinaryOperator, Keyword, Lexer, SimpleInstruction, Span, TokenKind};

/// Ordered from simplest. Zero is last, so that it remains only if the failure depends on it.
const NUMBERS: [&str; 3] = ["1", "2", "0"];
const NAMES: [&str; 5] = ["x", "y", "z", "a", "b"];

/// A loop has fewer tokens than a conditional, but unfolds to one and is harder to follow.
const LOOP_TOKEN_COST: usize = 10;
const LOOP_KEYWORDS: [&str; 3] = ["while", "until", "Loop"];

/// Returns the candidates, simplest first. Each terminates, and expects an error only if `case`
/// does.
pub fn generate_simpler_cases(case: &TestCase) -> impl Iterator<Item = TestCase> + use<> {
    // A candidate must expect the same error, or it could fail because of an unrelated bug.
    let error_signature = |case: &TestCase| {
        let error_site =
            case.expected.error_site.map(|error_site| (error_site.instruction, error_site.cause));
        (case.expected.result == CaseResult::Error, error_site)
    };
    let (topic, original_signature) = (case.topic, error_signature(case));
    let texts =
        case.tree.as_ref().map(|tree| generate_simpler_texts(case, tree)).unwrap_or_default();
    let cases = texts
        .into_iter()
        .filter_map(move |(text, spacing)| TestCase::from_text(topic, text, spacing));
    cases.filter(move |candidate| error_signature(candidate) == original_signature)
}

fn generate_simpler_texts(case: &TestCase, tree: &EditableProgram) -> Vec<(String, TokenSpacing)> {
    let trees = match tree {
        EditableProgram::Source(statements) => shrink_sequence(statements, shrink_statement)
            .into_iter()
            .map(EditableProgram::Source)
            .collect(),
        EditableProgram::Code(code) => {
            shrink_code(code).into_iter().map(EditableProgram::Code).collect::<Vec<_>>()
        }
    };
    let plain = tree.to_source(TokenSpacing::Normal);
    let texts = trees.iter().map(|tree| tree.to_source(case.spacing));
    let texts = texts.chain(generate_renamings(case)).chain(generate_renumberings(&case.text));
    let distinct: BTreeSet<_> = texts.filter(|text| !text.is_empty()).collect();
    let mut ranked_texts: Vec<_> =
        distinct.into_iter().map(|text| (measure_complexity(&text), text)).collect();
    ranked_texts.sort();
    let original_size = measure_complexity(&case.text);
    let smaller = ranked_texts.into_iter().take_while(|(text_size, _)| *text_size < original_size);
    let respaced = (plain != case.text).then_some((plain, TokenSpacing::Normal));
    respaced.into_iter().chain(smaller.map(|(_, text)| (text, case.spacing))).collect()
}

/// Returns the token count of `text` and, as a tie-breaker, a weight for unusual tokens.
pub fn measure_complexity(text: &str) -> (usize, usize) {
    let rank = |word: &str, simplest: &[&str]| {
        simplest.iter().position(|simple| *simple == word.trim_matches('"'))
    };
    let mut operators = Vec::new();
    Lexer::new(text).fold((0, 0), |(token_count, mut weight), token| {
        if matches!(token.kind, TokenKind::Operator(_)) && !operators.contains(&token.kind) {
            operators.push(token.kind);
            weight += 2;
        }
        let word = token.span.get_text(text);
        let token_weight = match token.kind {
            TokenKind::Integer => rank(word, &NUMBERS).unwrap_or_else(|| {
                let number = word.parse::<IBig>().unwrap_or_default().unsigned_abs();
                NUMBERS.len() + 2 * number.bit_len() + usize::from(number.count_ones() > 1)
            }),
            TokenKind::Name | TokenKind::Quoted => {
                NUMBERS.len() + rank(word, &NAMES).unwrap_or(NAMES.len() + word.len())
            }
            TokenKind::Operator(BinaryOperator::Plus | BinaryOperator::Equal)
            | TokenKind::Keyword(Keyword::True) => 0,
            _ => 1,
        };
        (
            token_count + if LOOP_KEYWORDS.contains(&word) { LOOP_TOKEN_COST } else { 1 },
            weight + token_weight,
        )
    })
}

/// Returns copies of the case's text, each with one variable renamed to a simpler name.
fn generate_renamings(case: &TestCase) -> Vec<String> {
    let text = &case.text;
    let kind = if text.starts_with('[') { TokenKind::Quoted } else { TokenKind::Name };
    let spans = Lexer::new(text).filter(|token| token.kind == kind).map(|token| token.span);
    let spans: Vec<_> = spans
        .map(|span| if kind == TokenKind::Quoted { span.strip_quotes(text) } else { span })
        .collect();
    let unused =
        NAMES.into_iter().find(|name| spans.iter().all(|span| span.get_text(text) != *name));
    // An unset variable is easier to spot if it has a distinct name.
    let shared = case.expected.error_site.is_none().then_some(NAMES[0]);
    shared
        .into_iter()
        .chain(unused)
        .flat_map(|new| generate_replacements(text, &spans, new))
        .collect()
}

/// Returns copies of `text`, each with all occurrences of one literal replaced by 1, for bugs that
/// need equal operands.
fn generate_renumberings(text: &str) -> Vec<String> {
    let literals = Lexer::new(text).filter(|token| token.kind == TokenKind::Integer);
    generate_replacements(text, &literals.map(|token| token.span).collect::<Vec<_>>(), NUMBERS[0])
}

/// For each of `spans`, returns `text` with every span that has the same text replaced by `new`.
fn generate_replacements(text: &str, spans: &[Span], new: &str) -> Vec<String> {
    let replaced = |old: &Span| {
        let mut replaced = text.to_owned();
        let same = spans.iter().rev().filter(|span| span.get_text(text) == old.get_text(text));
        same.for_each(|span| replaced.replace_range(span.to_range(), new));
        replaced
    };
    spans.iter().map(replaced).collect()
}

/// Returns copies of `items` with a range removed, or with one item replaced by a result of
/// `shrink_item`.
fn shrink_sequence<T: Clone>(items: &[T], shrink_item: fn(&T) -> Vec<Vec<T>>) -> Vec<Vec<T>> {
    let mut candidates = Vec::new();
    for (index, item) in items.iter().enumerate() {
        let ends = [index + 1, index + 2, index + 3, items.len()]
            .into_iter()
            .filter(|&end| end <= items.len());
        candidates.extend(ends.map(|end| [&items[..index], &items[end..]].concat()));
        candidates.push(items[index..].to_vec());
        candidates.extend(
            shrink_item(item)
                .into_iter()
                .map(|other| [&items[..index], &other, &items[index + 1..]].concat()),
        );
    }
    candidates
}

fn shrink_statement(original: &EditableStatement) -> Vec<Vec<EditableStatement>> {
    let unwrap_block = |nested: &EditableStatement| {
        if let EditableStatement::Block(inner) = nested {
            inner.clone()
        } else {
            vec![nested.clone()]
        }
    };
    let mut candidates = Vec::new();
    let mut add = |one| candidates.push(vec![one]);
    let (test, bodies) = match original {
        EditableStatement::Skip => return candidates,
        EditableStatement::Block(inner) => return vec![inner.clone()],
        EditableStatement::Assign(name, value) => {
            shrink_expression(value)
                .into_iter()
                .for_each(|value| add(EditableStatement::Assign(name.clone(), value)));
            return candidates;
        }
        EditableStatement::If(test, then, otherwise) => {
            shrink_expression(test)
                .into_iter()
                .for_each(|test| add(EditableStatement::If(test, then.clone(), otherwise.clone())));
            shrink_body(then)
                .for_each(|then| add(EditableStatement::If(test.clone(), then, otherwise.clone())));
            otherwise
                .iter()
                .flat_map(|arm| shrink_body(arm))
                .for_each(|arm| add(EditableStatement::If(test.clone(), then.clone(), Some(arm))));
            (test, std::iter::once(then).chain(otherwise).collect())
        }
        EditableStatement::Loop(kind, test, inner) => {
            shrink_expression(test)
                .into_iter()
                .for_each(|test| add(EditableStatement::Loop(*kind, test, inner.clone())));
            shrink_body(inner)
                .for_each(|inner| add(EditableStatement::Loop(*kind, test.clone(), inner)));
            add(EditableStatement::If(test.clone(), inner.clone(), Some(inner.clone())));
            (test, vec![inner])
        }
    };
    // A bug in an operand of the condition may also occur in a plain assignment.
    collect_integer_operands(test)
        .into_iter()
        .for_each(|value| add(EditableStatement::Assign(NAMES[0].into(), value.clone())));
    candidates.extend(bodies.into_iter().map(|nested| unwrap_block(nested)));
    candidates
}

/// Never returns an empty body, which the course's grammar does not allow.
fn shrink_body(
    original: &EditableStatement,
) -> impl Iterator<Item = Box<EditableStatement>> + use<> {
    let (candidates, keeps_brackets) = match original {
        EditableStatement::Block(inner) => {
            ([shrink_sequence(inner, shrink_statement), vec![inner.clone()]].concat(), true)
        }
        one => (shrink_statement(one), false),
    };
    candidates.into_iter().filter(|inner| !inner.is_empty()).flat_map(move |inner| {
        let bare = (inner.len() == 1).then(|| inner[0].clone());
        let block = (keeps_brackets || inner.len() > 1).then_some(EditableStatement::Block(inner));
        bare.into_iter().chain(block).map(Box::new)
    })
}

/// Returns the maximal integer subexpressions of `condition`.
fn collect_integer_operands(condition: &EditableExpr) -> Vec<&EditableExpr> {
    if condition.is_boolean() {
        condition.collect_operands().into_iter().flat_map(collect_integer_operands).collect()
    } else {
        vec![condition]
    }
}

fn shrink_expression(original: &EditableExpr) -> Vec<EditableExpr> {
    let mut candidates: Vec<_> = match original {
        _ if original.is_boolean() => [true, false].map(EditableExpr::Boolean).into(),
        EditableExpr::Number(digits) => {
            shrink_literal(digits).into_iter().map(EditableExpr::Number).collect()
        }
        _ => NUMBERS.map(|number| EditableExpr::Number(number.into())).into(),
    };
    candidates.extend(
        original
            .collect_operands()
            .into_iter()
            .filter(|part| part.is_boolean() == original.is_boolean())
            .cloned(),
    );
    match original {
        EditableExpr::Parenthesized(inner) => candidates.extend(
            shrink_expression(inner)
                .into_iter()
                .map(|shrunk| EditableExpr::Parenthesized(shrunk.into())),
        ),
        EditableExpr::Prefix(prefix, inner) => candidates.extend(
            shrink_expression(inner)
                .into_iter()
                .map(|shrunk| EditableExpr::Prefix(*prefix, shrunk.into())),
        ),
        EditableExpr::Binary(operator, left, right) => {
            candidates.extend(
                shrink_expression(left)
                    .into_iter()
                    .map(|shrunk| EditableExpr::Binary(*operator, shrunk.into(), right.clone())),
            );
            candidates.extend(
                shrink_expression(right)
                    .into_iter()
                    .map(|shrunk| EditableExpr::Binary(*operator, left.clone(), shrunk.into())),
            );
            // Replacing the operator makes all cases of a bug in the surrounding syntax shrink to
            // the same text.
            let has_literal_operands =
                [left, right].iter().all(|operand| matches!(***operand, EditableExpr::Number(_)));
            let simplest_operator = match operator {
                BinaryOperator::Minus | BinaryOperator::Times => Some(BinaryOperator::Plus),
                BinaryOperator::LessOrEqual => Some(BinaryOperator::Equal),
                _ => None,
            };
            candidates.extend(
                simplest_operator
                    .filter(|_| !has_literal_operands)
                    .map(|operator| EditableExpr::Binary(operator, left.clone(), right.clone())),
            );
        }
        _ => {}
    }
    candidates
}

fn shrink_literal(digits: &str) -> Vec<String> {
    const BOUNDARY_VALUES: [&str; 5] =
        ["10", "2147483648", "4294967296", "9223372036854775808", "18446744073709551616"];
    let halved = digits.parse::<IBig>().ok().map(|number| (number / 2_u8).to_string());
    NUMBERS.into_iter().chain(BOUNDARY_VALUES).map(String::from).chain(halved).collect()
}

fn shrink_code(code: &[Instruction]) -> Vec<Vec<Instruction>> {
    let mut candidates = shrink_sequence(code, shrink_instruction);
    // Replace an operator and its operands by one constant, which preserves the stack depth.
    for start in 0..code.len() {
        for (length, constant) in [2, 3]
            .into_iter()
            .flat_map(|length| list_constant_instructions().map(|constant| (length, constant)))
        {
            let rest = code
                .get(start + length..)
                .filter(|_| matches!(code[start + length - 1], Instruction::Simple(_)));
            candidates.extend(rest.map(|rest| [&code[..start], &[constant], rest].concat()));
        }
    }
    candidates
}

fn list_constant_instructions() -> [Instruction; 3] {
    [
        Instruction::Push(IBig::ONE),
        Instruction::Simple(SimpleInstruction::Tru),
        Instruction::Simple(SimpleInstruction::Fals),
    ]
}

fn shrink_instruction(original: &Instruction) -> Vec<Vec<Instruction>> {
    let push = |digits: String| Some(vec![Instruction::Push(digits.parse().ok()?)]);
    match original {
        Instruction::Push(number) => shrink_literal(&number.to_string())
            .into_iter()
            .chain(["-1".into()])
            .filter_map(push)
            .collect(),
        Instruction::Fetch(_) | Instruction::Simple(SimpleInstruction::Fals) => {
            list_constant_instructions().map(|constant| vec![constant]).into()
        }
        Instruction::Branch(first, second) | Instruction::Loop(first, second) => {
            let make = if matches!(original, Instruction::Loop(..)) {
                Instruction::Loop
            } else {
                Instruction::Branch
            };
            let firsts =
                shrink_code(first).into_iter().map(|shrunk| vec![make(shrunk, second.clone())]);
            let seconds =
                shrink_code(second).into_iter().map(|shrunk| vec![make(first.clone(), shrunk)]);
            firsts.chain(seconds).chain([first.clone(), second.clone()]).collect()
        }
        _ => Vec::new(),
    }
}

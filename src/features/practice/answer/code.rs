//! Parses answers that are instruction lists or single instructions.

use super::error::{AnswerFragment, AnswerParseError, ExpectedAnswerPart};
use super::scanner::AnswerScanner;
use crate::compiler::compile_ast;
use crate::features::practice::verdict::PracticeAnswer;
use crate::syntax::analysis::{CodeAnswerText, analyze};
use crate::syntax::form::{FormTable, Instruction};
use crate::syntax::{Bracket, Lexer, Mnemonic, Scope, Span, TokenKind};

/// Parses an instruction list in either notation, with or without its outer brackets.
pub fn parse_code(text: &str) -> Result<Vec<Instruction>, AnswerParseError> {
    let text = text.trim_end().trim_end_matches([';', '.']);
    check_brackets(text)?;
    let fragment = AnswerFragment::Code { end: text.len() };
    let to_answer_error = |error| AnswerParseError::from_syntax_error(error, fragment);
    let analysis = analyze(text, CodeAnswerText, Scope::from_forms(FormTable::NONE));
    let ast = analysis.into_result().map_err(to_answer_error)?;
    if ast.final_expression.is_some() || ast.iter_statements().next().is_some() {
        let span = Span::new(0, text.len());
        return Err(AnswerParseError::from_expected(ExpectedAnswerPart::Code, span));
    }
    let bytecode = compile_ast(text, &ast, FormTable::NONE).map_err(to_answer_error)?;
    Ok(bytecode.as_slice().into_tree())
}

/// Parses one instruction, `end`, or `Branch` or `Loop` without its instruction lists.
pub fn parse_next_instruction(text: &str) -> Result<PracticeAnswer, AnswerParseError> {
    let is_only = |words: &[&str]| {
        let mut scanner = AnswerScanner::new(text, 0);
        scanner.eat_word(words) && scanner.expect_end().is_ok()
    };
    if is_only(&["end"]) {
        return Ok(PracticeAnswer::NextInstruction(None));
    }
    if let Some(mnemonic) =
        [Mnemonic::Branch, Mnemonic::Loop].into_iter().find(|mnemonic| is_only(&[mnemonic.name()]))
    {
        return Ok(PracticeAnswer::Mnemonic(mnemonic));
    }
    let mut code = parse_code(text)?;
    if code.len() > 1 {
        let span = Span::new(0, text.trim_end().len());
        return Err(AnswerParseError::from_expected(ExpectedAnswerPart::OneInstruction, span));
    }
    Ok(PracticeAnswer::NextInstruction(code.pop()))
}

/// Checks that the square brackets of `text` balance.
fn check_brackets(text: &str) -> Result<(), AnswerParseError> {
    let mut depth = 0_usize;
    for token in Lexer::new(text) {
        match token.kind {
            TokenKind::Open(Bracket::Square) => depth += 1,
            TokenKind::Close(Bracket::Square) if depth > 0 => depth -= 1,
            TokenKind::Close(Bracket::Square) => {
                return Err(AnswerParseError::from_expected(ExpectedAnswerPart::End, token.span));
            }
            _ => {}
        }
    }
    if depth > 0 {
        let end = Span::new(text.len(), text.len());
        return Err(AnswerParseError::from_expected(ExpectedAnswerPart::Closer("]"), end));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::misconception::ast::compile_source;

    #[test]
    fn accepts_informal_spellings() {
        for (input, exact) in [
            ("push 1, store x.", r#"[Push 1, Store "x"]"#),
            ("push -1, fetch add", r#"[Push (-1), Fetch "add"]"#),
            ("PUSH-1, STORE-x", r#"[Push 1, Store "x"]"#),
            ("BRANCH(PUSH-1, NOOP), ADD", "[Branch [Push 1] [Noop], Add]"),
            ("[true, loop [eq] []]", "[Tru, Loop [Equ] []]"),
        ] {
            assert_eq!(parse_code(input).unwrap(), compile_source(exact).unwrap(), "{input}");
        }
    }
}
